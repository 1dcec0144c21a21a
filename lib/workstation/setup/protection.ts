import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Failure } from '../../platform/failure';
import { isListVariable, isPlaceholder, type OsgiConfig } from '../scan/config/osgi-config';
import { editConfig, type Edit } from './edit-config';
import { foldersFor, inEffect } from './environments';
import { jsonFile, type Contribution } from './files';
import { PROTECTION_LEVELS } from './options';
import type { Project } from './project';

const FILE =
  'org.apache.jackrabbit.oak.spi.security.authentication.external.impl.principal.ExternalPrincipalConfiguration.cfg.json';
const LEVEL = 'protectExternalIdentities';
const NAMES = 'systemPrincipalNames';

interface Values {
  [LEVEL]: string;
  [NAMES]: string[];
}

/** Lists AEM's own service users and ours in every `ExternalPrincipalConfiguration` that can be in effect on publish. */
export function mergeProtection(
  project: Project,
  root: string,
  level: string | undefined,
  environments = project.environments,
): Contribution {
  const shipped = JSON.parse(readFileSync(join(root, 'aem/config/merge', FILE), 'utf8')) as Values;
  const theirs = project.configs.filter(({ component }) => component === 'protection');
  const isUsedIn = (config: OsgiConfig, some: string[]) => some.some((each) => inEffect(theirs, each).includes(config));
  const isForOthers = (config: OsgiConfig) => isUsedIn(config, project.environments) && !isUsedIn(config, environments);
  // The PID is a singleton, so a new file goes only where it cannot compete with one of theirs.
  const uncovered = environments.filter((each) => inEffect(theirs, each).length === 0);
  const merged = theirs.filter((config) => !isForOthers(config)).map((config) => merge(config, shipped, level));
  const added = foldersFor(uncovered, project.environments).map((folder) =>
    jsonFile(`${project.configRoot}/${folder}/${FILE}`, { ...shipped, [LEVEL]: level ?? shipped[LEVEL] }),
  );
  const unseen = `If your project has an ExternalPrincipalConfiguration, do not replace it with this one; run setup with --project to merge them.`;
  return {
    files: [...merged.flatMap(({ files }) => files), ...added],
    notes: project.isKnown ? merged.flatMap(({ notes }) => notes) : [unseen],
  };
}

function merge(config: OsgiConfig, shipped: Values, level: string | undefined): Contribution {
  const { path } = config.file;
  const edits: Edit[] = [];
  const notes: string[] = [];

  const listed = config.property(NAMES)?.values ?? [];
  const missing = shipped[NAMES].filter((name) => !listed.includes(name));
  if (missing.length > 0 && listed.some(isListVariable)) {
    notes.push(`${path} takes ${NAMES} from a variable; add ${missing.join(', ')} to it in Cloud Manager.`);
  } else if (missing.length > 0) {
    edits.push({ name: NAMES, add: missing });
  }

  const current = config.value(LEVEL);
  if (level === undefined) requireKnownLevel(config);
  else if (level !== current) edits.push({ name: LEVEL, set: level });
  if ((level ?? current) === 'Protected') {
    notes.push(
      `${path} says Protected: after the migration, only the service users in ${NAMES} can edit the migrated users and their profiles.`,
    );
  }
  return { files: edits.length > 0 ? [{ path, content: editConfig(config, edits) }] : [], notes };
}

function requireKnownLevel(config: OsgiConfig): void {
  const value = config.value(LEVEL);
  const level = value && isPlaceholder(value) ? /;default=([^\]]*)/.exec(value)?.[1] : value;
  if (level === undefined || PROTECTION_LEVELS.some((each) => each === level)) return;
  const { file, line } = config.place(LEVEL);
  throw new Failure(
    'usage',
    'invalid-protection-level',
    `${file}:${line} sets ${LEVEL} to "${level}", with which Oak does not start; choose --protection Warn, or Protected, which also stops users from editing their own profiles.`,
  );
}
