import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'jsonc-parser';
import { Failure } from '../../lib/platform/failure';
import { describeSyncHandler } from '../../lib/workstation/setup/sync-handler';
import { packageRoot } from '../paths';
import { ALLOWED_ACCOUNT } from './accounts';
import type { ConfigurationValues } from './aem-feature';
import {
  EXTERNAL,
  FULL_SIZE_STORE,
  PLATFORM_CONFIGURATION,
  POD_CONFIGURATION,
  SEGMENT_STORE_PID,
} from './platform-configuration';

export const IDP_NAME = 'saml-idp';
export const PARTS = ['sync-handler', 'dynamic-groups', 'system-principal'] as const;
export type Part = (typeof PARTS)[number];

export const ALLOW_LIST_PID = 'dev.aemidentity.migration.MigrationServlet';
export const EXTERNAL_PRINCIPALS_PID = `${EXTERNAL}.principal.ExternalPrincipalConfiguration`;
const SYNC_HANDLER = `${EXTERNAL}.DefaultSyncHandler~`;
const IDP_MAPPING = `${EXTERNAL}.ExternalLoginModuleFactory~`;
const PROVIDER_PID = 'dev.aemidentity.sandbox.idp.AssertionProvider';
const SERVICE_USER = 'group-provisioner';
const SUFFIX = '.cfg.json';

export interface ConfigurationOptions {
  /** How many publish pods to start. The default is one. */
  pods?: number;
  /** Sizes Oak's caches for a large directory, and takes 40% of the memory for the heap at once. */
  fullSize?: boolean;
  without?: Part[];
  protection?: 'None' | 'Warn' | 'Protected';
  autoMembership?: string[];
  /** Whether an identity provider logs users in through the IdP's login module, as OIDC's and LDAP's do. */
  provider?: boolean;
  /**
   * The `*.cfg.json` files in these folders replace the sandbox's sync handler, IdP mapping, allow-list and
   * aem/config/merge.
   */
  configDirectories?: string[];
  /** Applied last, by PID. Each replaces the whole configuration; `null` removes it. */
  configurations?: Record<string, object | null>;
}

/**
 * An option that is left out stays as it is. If a removed handler is turned on again, it has the sandbox's own
 * configuration.
 */
export interface SyncHandlerOptions {
  present?: boolean;
  dynamicGroups?: boolean;
  autoMembership?: string[];
}

/** OSGi configurations by PID. Each is kept as its file's text, so that OSGi reads a shipped file as it is. */
export class Configurations {
  private readonly texts = new Map<string, string>();

  static read(...folders: string[]): Configurations {
    const configurations = new Configurations();
    for (const file of folders.flatMap(findFiles)) {
      configurations.texts.set(basename(file, SUFFIX), readFileSync(file, 'utf8'));
    }
    return configurations;
  }

  /** Everything that a sandbox with these options starts with, on top of AEM's own configuration. */
  static compose(options: ConfigurationOptions, aem: ConfigurationValues = {}): Configurations {
    const { without = [], protection, autoMembership, configDirectories, configurations = {} } = options;
    const shipped = (name: string) => join(packageRoot, 'aem', 'config', name);
    const all = Configurations.read(
      shipped('service'),
      shipped('migration'),
      ...(configDirectories ?? [shipped('merge')]),
    );
    for (const [pid, values] of Object.entries(PLATFORM_CONFIGURATION)) if (!all.get(pid)) all.set(pid, values);
    if ((options.pods ?? 1) > 1) for (const [pid, values] of Object.entries(POD_CONFIGURATION)) all.set(pid, values);
    if (options.fullSize) all.amend(SEGMENT_STORE_PID, FULL_SIZE_STORE);
    // As in Cloud Manager's build, a project's property replaces AEM's, and AEM's other properties stay.
    for (const [pid, values] of Object.entries(aem)) all.underlay(pid, values);
    if (options.provider) all.set(PROVIDER_PID, { name: IDP_NAME });
    if (!configDirectories) {
      all.set(ALLOW_LIST_PID, { allowedAccounts: [ALLOWED_ACCOUNT], enabled: true, expires: '' });
      all.setSyncHandler({ present: true });
    }
    all.setSyncHandler({ autoMembership });
    if (without.includes('dynamic-groups')) all.setSyncHandler({ dynamicGroups: false });
    if (without.includes('sync-handler')) all.setSyncHandler({ present: false });
    if (without.includes('system-principal')) all.unlistServiceUser();
    if (protection) all.amend(EXTERNAL_PRINCIPALS_PID, { protectExternalIdentities: protection });
    for (const [pid, values] of Object.entries(configurations)) all.set(pid, values);
    return all;
  }

  get(pid: string): object | undefined {
    const text = this.texts.get(pid);
    return text === undefined ? undefined : (parse(text) as object);
  }

  set(pid: string, values: object | null): void {
    if (!/^[\w.-]+(~[^/\\]+)?$/.test(pid)) {
      throw new Failure('usage', 'invalid-pid', `"${pid}" is not an OSGi PID; give the file's name without ${SUFFIX}.`);
    }
    if (values === null) this.texts.delete(pid);
    else this.texts.set(pid, JSON.stringify(values, undefined, 2));
  }

  setSyncHandler({ present, dynamicGroups, autoMembership }: SyncHandlerOptions): void {
    if (present === false) {
      for (const pid of [...this.instancesOf(SYNC_HANDLER), ...this.instancesOf(IDP_MAPPING)]) this.set(pid, null);
    } else if (present && this.instancesOf(SYNC_HANDLER).length === 0) {
      const hasProvider = this.texts.has(PROVIDER_PID);
      const { handler, mapping } = describeSyncHandler({ idp: IDP_NAME, name: IDP_NAME, hasProvider });
      this.set(`${SYNC_HANDLER}sandbox`, handler);
      this.set(`${IDP_MAPPING}sandbox`, mapping);
    }
    for (const pid of this.instancesOf(SYNC_HANDLER)) {
      if (dynamicGroups !== undefined) this.amend(pid, { 'group.dynamicGroups': dynamicGroups });
      if (autoMembership) this.amend(pid, { 'user.autoMembership': autoMembership });
    }
  }

  /** Writes exactly these configurations to the folder, and removes any others. */
  write(folder: string): void {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    for (const [pid, text] of this.texts) writeFileSync(join(folder, pid + SUFFIX), text);
  }

  private amend(pid: string, values: object): void {
    this.set(pid, { ...this.get(pid), ...values });
  }

  /** Adds the values that are not set yet. A file that sets them all keeps its text. */
  private underlay(pid: string, values: object): void {
    const nameOf = (key: string) => key.split(':')[0];
    const own = this.get(pid);
    const taken = Object.keys(own ?? {}).map(nameOf);
    const missing = Object.entries(values).filter(([key]) => !taken.includes(nameOf(key)));
    if (!own || missing.length > 0) this.set(pid, { ...Object.fromEntries(missing), ...own });
  }

  private unlistServiceUser(): void {
    const { systemPrincipalNames = [] } = (this.get(EXTERNAL_PRINCIPALS_PID) ?? {}) as Record<string, string[]>;
    const others = [systemPrincipalNames].flat().filter((name) => name !== SERVICE_USER);
    this.amend(EXTERNAL_PRINCIPALS_PID, { systemPrincipalNames: others });
  }

  private instancesOf(factory: string): string[] {
    return [...this.texts.keys()].filter((pid) => pid.startsWith(factory));
  }
}

function findFiles(folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new Failure('usage', 'no-such-folder', `${folder} is not a folder; name one that contains ${SUFFIX} files.`);
  }
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(SUFFIX))
    .sort()
    .map((name) => join(folder, name));
}
