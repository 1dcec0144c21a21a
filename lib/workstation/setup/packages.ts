import { createHash } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { Failure } from '../../platform/failure';
import { readIfPresent, type SetupFile } from './files';
import { KIT } from './kit';
import { dependencyXml, embeddedXml, GROUP, installFolderOf, packageOf, PACKAGES, PARTS } from './maven/artifacts';
import { REPOSITORY_XML, SERVICE_BUNDLE, vendorRootOf } from './maven/artifacts';
import { asSnippet, element } from './maven/xml-lines';

const REPOSITORY = `${KIT}/repository/${GROUP.replace('.', '/')}`;

/** The built packages as a Maven repository inside the project, and the XML that embeds them. */
export function describePackages(root: string, version: string, app: string): SetupFile[] {
  const bundle = extractBundle(readPackage(root, 'service'));
  return [
    ...PARTS.flatMap((part) => publish(packageOf(part), version, 'zip', readPackage(root, part))),
    ...publish(SERVICE_BUNDLE, version, 'jar', bundle),
    { path: `${KIT}/pom-snippets.xml`, content: describeEmbedding(version, app) },
  ];
}

/** A note when an earlier setup left other versions, since the POMs may still embed those. */
export function findOtherVersions(folders: string[], version: string): string[] {
  const found = folders
    .map((folder) => join(folder, REPOSITORY, packageOf('service')))
    .flatMap((artifact) => (existsSync(artifact) ? readdirSync(artifact) : []));
  const others = [...new Set(found)].filter((name) => /^\d/.test(name) && name !== version).join(' and ');
  if (!others) return [];
  return [
    `${REPOSITORY} still contains version ${others}; check that the ${GROUP} dependencies are set in your POMs to ${version}, then delete the folders named ${others}.`,
  ];
}

function readPackage(root: string, part: string): Buffer {
  const file = join(root, 'aem/packages', part, 'target', `aem-identity-${part}.zip`);
  const zip = readIfPresent(file);
  if (zip) return zip;
  throw new Failure('failed', 'not-built', `${file} is missing; run \`npm run build\` in ${root}.`);
}

function extractBundle(zip: Buffer): Uint8Array {
  const [bundle] = Object.values(unzipSync(zip, { filter: ({ name }) => name.endsWith('.jar') }));
  if (!bundle) throw new Error('the service package contains no bundle');
  return bundle;
}

function publish(artifact: string, version: string, type: string, content: Uint8Array): SetupFile[] {
  const base = `${REPOSITORY}/${artifact}/${version}/${artifact}-${version}`;
  // One line, so that Git cannot change a line ending and with it the checksum.
  const pom = `<project><modelVersion>4.0.0</modelVersion><groupId>${GROUP}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></project>`;
  return [
    { path: `${base}.${type}`, content },
    { path: `${base}.pom`, content: pom },
  ].flatMap((file) => [
    file,
    { path: `${file.path}.sha1`, content: createHash('sha1').update(file.content).digest('hex') },
  ]);
}

function describeEmbedding(version: string, app: string): string {
  const root = vendorRootOf(app);
  const dependencies = (artifacts: string[]) => artifacts.flatMap((each) => dependencyXml(each, version));
  const snippets = element('snippets', [
    '<!-- 1. In the root pom.xml. -->',
    ...element('repositories', REPOSITORY_XML),
    '<!-- 2. In all/pom.xml. -->',
    ...element('dependencies', dependencies(PACKAGES)),
    '<!-- 3. In all/pom.xml, in the configuration of filevault-package-maven-plugin. -->',
    ...element(
      'embeddeds',
      PACKAGES.flatMap((each) => embeddedXml(each, installFolderOf(root))),
    ),
    '<!-- 4. In all/src/main/content/META-INF/vault/filter.xml, unless it is there. -->',
    `<filter root="${root}"/>`,
    '<!-- 5. In core/pom.xml, if your code calls ExternalIdentities. -->',
    ...element('dependencies', dependencies([SERVICE_BUNDLE])),
  ]);
  return `${asSnippet(snippets)}\n`;
}
