import { Failure } from '../../platform/failure';
import { CLOUD_ENVIRONMENTS } from '../scan/config/check-osgi';
import { parseProperties, pidOf, runModesOf, selectEffective } from '../scan/config/osgi-config';
import { SyntaxProblem, type Property } from '../scan/config/osgi-formats';
import type { SourceFile } from '../scan/source-files';
import { isInConfigFolder, readProjectFiles } from '../setup/project-files';
import { describeUnknown, isSecret, valueOf } from './property-values';

/** What belongs to a file's format, and not to the configuration. */
const METADATA = /^(?:jcr:|xmlns\b|:configurator)/;
const PID = /^\w+(?:\.[\w$]+)+(?:~.+)?$/;

export interface Skipped {
  /** Relative to the project. */
  file: string;
  /** A sentence. It never contains a value. */
  why: string;
  /** Absent for a folder that could not be read. */
  pid?: string;
  /** Present if only this property was left out, and not the whole configuration. */
  property?: string;
}

export interface PublishConfigurations {
  /** By PID, with `~` before a factory configuration's own name. The values are as in `.cfg.json`. */
  configurations: Record<string, Record<string, unknown>>;
  skipped: Skipped[];
}

interface Candidate {
  file: string;
  pid: string;
  runModes: string[];
  properties: Property[];
  /** Why the file cannot be read. */
  problem?: string;
}

/**
 * The OSGi configurations that a publish instance of one environment gets from a project, of every PID. Variables take
 * their defaults, and never a value from this machine. A configuration with a value that cannot be known is skipped as
 * a whole, since the component's own default would give a wrong picture. Passwords and keys are left out.
 */
export async function publishConfigurations(
  projectDir: string,
  { environment = 'prod' }: { environment?: string } = {},
): Promise<PublishConfigurations> {
  if (!CLOUD_ENVIRONMENTS.includes(environment)) {
    const message = `"${environment}" is not a type of environment; give one of ${CLOUD_ENVIRONMENTS.join(', ')}.`;
    throw new Failure('usage', 'wrong-usage', message);
  }
  const isConfiguration = (path: string) => isInConfigFolder(path) && PID.test(pidOf(path) ?? '');
  const { files, findings } = await readProjectFiles(projectDir, isConfiguration);
  // A file that cannot be read still takes the place of a less specific one.
  const unread = findings
    .filter(({ file }) => isConfiguration(file))
    .map(({ file, message }) => candidate(file, [], message));
  const effective = selectEffective([...files.flatMap(parseCandidate), ...unread], ['publish', environment]);

  const configurations: PublishConfigurations['configurations'] = {};
  const skipped: Skipped[] = findings
    .filter(({ file }) => !isConfiguration(file))
    .map(({ file, message }) => ({ file, why: message }));
  for (const { file, pid, properties, problem } of effective) {
    const rival = effective.find((other) => other.pid === pid && other.file !== file);
    const open = properties.filter((property) => !isSecret(property));
    const why = rival
      ? `${rival.file} configures the same PID with as many run modes, so it is not known which one AEM uses.`
      : (problem ?? open.map(describeUnknown).find(Boolean));
    if (why) {
      skipped.push({ file, pid, why });
      continue;
    }
    configurations[pid] = Object.fromEntries(open.map((property) => [property.name, valueOf(property)]));
    for (const { name } of properties.filter(isSecret)) {
      skipped.push({ file, pid, property: name, why: `${name} was left out, because it may be a secret.` });
    }
  }
  return { configurations, skipped };
}

function parseCandidate(file: SourceFile): Candidate[] {
  try {
    const properties = parseProperties(file)?.filter(({ name }) => !METADATA.test(name));
    return properties ? [candidate(file.path, properties)] : [];
  } catch (error) {
    if (!(error instanceof SyntaxProblem)) throw error;
    return [candidate(file.path, [], `Line ${error.line}: ${error.message}`)];
  }
}

function candidate(file: string, properties: Property[], problem?: string): Candidate {
  return { file, pid: pidOf(file) ?? '', runModes: runModesOf(file), properties, problem };
}
