import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { Failure } from '../../lib/platform/failure';
import { packageRoot } from '../paths';
import { aemFeatureArtifact } from './aem-feature';
import { FILE_VAULT, FOUNDATION, FRAMEWORK, PLATFORM } from './bundles';

const run = promisify(execFile);
const OLDEST_JAVA = 17;

/** The `java` of JAVA_HOME, or else the one on the PATH. Fails if its version is too old. */
export async function findJava(env: NodeJS.ProcessEnv = process.env): Promise<string> {
  const java = env.JAVA_HOME ? join(env.JAVA_HOME, 'bin', 'java') : 'java';
  const version = await run(java, ['-version'], { env }).then(
    ({ stderr }) => Number(/version "(?:1\.)?(\d+)/.exec(stderr)?.[1]),
    () => NaN,
  );
  if (version >= OLDEST_JAVA) return java;
  const found = Number.isNaN(version) ? 'could not be run' : `is version ${version}`;
  throw new Failure(
    'failed',
    'java-missing',
    `The sandbox needs Java ${OLDEST_JAVA} or later, and ${java} ${found}; install a JDK from https://adoptium.net and point JAVA_HOME at it.`,
  );
}

/** The jar that the build made of one of our Maven modules. */
export function findBuiltJar(module: string, root = packageRoot): string {
  const jar = join(root, 'aem', module, 'target', `aem-identity-${module}.jar`);
  if (existsSync(jar)) return jar;
  throw new Failure('failed', 'not-built', `${jar} is missing; run \`npm run build\` in ${root}.`);
}

/** Where each third-party jar is, and AEM's feature. Maven runs only the first time that this user needs this set. */
export async function resolveLibraries(
  onProgress?: (line: string) => void,
  env: NodeJS.ProcessEnv = process.env,
): Promise<(artifact: string) => string> {
  const cache = join(env.XDG_CACHE_HOME?.length ? env.XDG_CACHE_HOME : join(homedir(), '.cache'), 'aem-identity');
  const artifacts = [FRAMEWORK, ...FOUNDATION, ...PLATFORM, ...FILE_VAULT, aemFeatureArtifact()];
  const digest = createHash('sha256').update(artifacts.toSorted().join()).digest('hex');
  const folder = join(cache, `sandbox-${digest.slice(0, 12)}`);
  const locate = (artifact: string) => join(folder, fileNameOf(artifact));
  const missing = () => artifacts.map(locate).filter((jar) => !existsSync(jar));
  if (missing().length === 0) return locate;

  onProgress?.('Fetching Sling, Oak and the configuration of AEM with Maven (36 MB, only this once)');
  await mkdir(folder, { recursive: true });
  // Jars are renamed into place, so that a concurrent start never sees a half-written jar.
  const staging = await mkdtemp(`${folder}-`);
  try {
    await copyWithMaven(artifacts, staging, env);
    for (const jar of missing()) await rename(join(staging, basename(jar)), jar);
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
  return locate;
}

async function copyWithMaven(artifacts: string[], folder: string, env: NodeJS.ProcessEnv): Promise<void> {
  const options = { cwd: folder, env, shell: process.platform === 'win32' };
  await writeFile(join(folder, 'pom.xml'), describeCopy(artifacts));
  try {
    await run('mvn', ['--batch-mode', '--quiet', 'dependency:copy'], options);
  } catch (cause) {
    const output = (cause as { stdout?: string }).stdout ?? '';
    const reason = /\[ERROR\] (.*?)(?: -> \[Help.*)?$/m.exec(output)?.[1];
    const message =
      reason === undefined
        ? 'The sandbox needs Maven once, to fetch Sling and Oak, and mvn could not be run; install it from https://maven.apache.org and put it on the PATH.'
        : `Maven could not fetch Sling and Oak (${reason}); check the network and Maven's settings.xml, then try again.`;
    throw new Failure('failed', reason === undefined ? 'maven-missing' : 'maven-failed', message, { cause });
  }
}

/** Coordinates are `group:artifact:version`, followed by `:type:classifier` for anything but a plain jar. */
function fileNameOf(artifact: string): string {
  const [, name, version, type = 'jar', classifier] = artifact.split(':');
  return `${[name, version, classifier].filter(Boolean).join('-')}.${type}`;
}

function describeCopy(artifacts: string[]): string {
  const tags = ['groupId', 'artifactId', 'version', 'type', 'classifier'];
  const items = artifacts.map((artifact) => {
    const parts = artifact.split(':');
    const elements = tags.slice(0, parts.length).map((tag, index) => `<${tag}>${parts[index] ?? ''}</${tag}>`);
    return `<artifactItem>${elements.join('')}</artifactItem>`;
  });
  return `<project>
    <modelVersion>4.0.0</modelVersion>
    <groupId>dev.aemidentity</groupId><artifactId>sandbox-libraries</artifactId><version>1</version>
    <build><plugins><plugin>
      <artifactId>maven-dependency-plugin</artifactId><version>3.8.1</version>
      <configuration>
        <outputDirectory>\${project.basedir}</outputDirectory>
        <artifactItems>${items.join('\n')}</artifactItems>
      </configuration>
    </plugin></plugins></build>
  </project>`;
}
