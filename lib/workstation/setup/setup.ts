import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DateTime } from 'luxon';
import { Failure } from '../../platform/failure';
import { configureAllowList } from './allow-list';
import { chooseIdp, type IdpChoice } from './choose-idp';
import { configureSyncHandler, readSyncEvidence } from './dynamic-groups';
import { describeCdnRule, describeDispatcher } from './edge';
import { editProject } from './edits/edit-project';
import { combine, compareFiles, writeFiles, type SetupFile } from './files';
import { quote } from './idp-names';
import { describeScope, findScope } from './idp-scope';
import { README } from './kit';
import { describeLoginSpelling } from './login-spelling';
import { describeNextStep } from './next-step';
import { checkOptions, DEFAULT_OUTPUT, type SetupOptions } from './options';
import { describePackages, findOtherVersions } from './packages';
import { assumeProject, readProject } from './project';
import { mergeProtection } from './protection';
import type { SetupResult } from './result';
import { configureSaml } from './saml';
import { describeChanges } from './unified-diff';

export type { SetupResult };

/** The checkout or installed package whose built packages are handed out. */
export interface Installation {
  root: string;
  version: string;
}

/** Writes what an AEM project needs for the migration: all of it, or nothing. */
export async function setUp(given: SetupOptions, { root, version }: Installation): Promise<SetupResult> {
  const today = DateTime.utc();
  const options = checkOptions(given, today);
  const { app, module } = options;
  const folder = resolve(options.output ?? options.project ?? DEFAULT_OUTPUT);
  // An output folder that is a project gets merged too, or it would end up with two competing configurations.
  const source = options.project ? resolve(options.project) : existsSync(join(folder, 'pom.xml')) ? folder : undefined;
  const read = source ? await readProject(source, folder, app, module) : assumeProject(app, module);
  const project = { ...read, environments: [...new Set([...read.environments, ...(options.environments ?? [])])] };
  // The project comes first: its files are what is deployed, and the output folder may contain an old preview.
  const folders = source ? [source, folder] : [folder];

  const idp = chooseIdp(options, project);
  const scope = findScope(project, idp.name ?? '', options);
  const environments = scope.size > 0 ? [...scope.keys()] : project.environments;
  const allowList = await configureAllowList(project, options, folders, today, environments);
  const idpName = requireInputs(idp, allowList.accounts);
  const evidence = { folders, source, scope, given: options.provider };
  const configuration = combine([
    allowList,
    options.saml
      ? configureSaml(project, idpName, source === folder, scope)
      : configureSyncHandler(project, idpName, await readSyncEvidence(project, idpName, evidence)),
    mergeProtection(project, root, options.protection, environments),
  ]);
  const cdnRule = describeCdnRule(options.allowedIps ?? []);
  const kit = [README, ...describeDispatcher(), ...cdnRule, ...describePackages(root, version, project.app)];
  const edited = await editProject(project, {
    ...options,
    source,
    folder,
    version,
    written: configuration.files,
    cdnRule,
  });

  const result = {
    folder,
    idpName,
    accounts: allowList.accounts,
    expires: allowList.expires,
    ...(await deliver(folder, [...configuration.files, ...kit, ...edited.files], options)),
    manualEdits: edited.manualEdits,
    notes: [
      ...project.notes,
      ...idp.notes,
      ...describeScope(scope, project, idpName),
      ...describeLoginSpelling(project, idpName),
      ...configuration.notes,
      ...findOtherVersions(folders, version),
    ],
  };
  return { ...result, next: describeNextStep(result, source) };
}

async function deliver(folder: string, files: SetupFile[], { dryRun, force = false }: SetupOptions) {
  if (!dryRun) return { files: writeFiles(folder, files, force) };
  const changes = compareFiles(folder, files);
  const diff = await describeChanges(
    folder,
    changes.filter(({ status }) => status !== 'unchanged'),
  );
  return { files: changes.map(({ path, status }) => ({ path, status })), diff };
}

/** Returns the IdP's name, or says everything that is missing at once. */
function requireInputs({ name, known }: IdpChoice, accounts: string[]): string {
  if (name !== undefined && accounts.length > 0) return name;
  const choice =
    known.length > 1 ? `one of ${quote(known)}` : "the SAML handler's idpIdentifier, or the OIDC handler's idp";
  const missing = [
    name === undefined && `the IdP's name (--idp NAME or AEM_IDENTITY_IDP: ${choice})`,
    accounts.length === 0 && 'the technical account (--account EMAIL, --credentials FILE or AEM_CREDENTIALS)',
  ];
  throw new Failure('usage', 'missing-input', `Setup needs ${missing.filter(Boolean).join(' and ')}.`);
}
