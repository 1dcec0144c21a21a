import type { DateTime } from 'luxon';
import { Failure } from '../../platform/failure';
import { isListVariable, isPlaceholder } from '../scan/config/osgi-config';
import { findAllowLists } from './allow-list-places';
import { earlierValue, earlierValues, readEarlierConfig, type EarlierConfig } from './earlier-config';
import { combine, type Contribution } from './files';
import { DEFAULT_DAYS, NEVER, type SetupOptions } from './options';
import type { Project } from './project';
import { updateConfig } from './update-config';

const ACCOUNTS = 'allowedAccounts';
const DATE = /^\d{4}-\d\d-\d\d$/;

export interface AllowList extends Contribution {
  /** Those given, and those that were allowed before. */
  accounts: string[];
  expires: string;
}

/** Who may call the endpoints, and until when. A repeat removes no account and never opens closed endpoints. */
export async function configureAllowList(
  project: Project,
  options: SetupOptions,
  folders: string[],
  today: DateTime,
  ...[environments]: [environments?: string[]]
): Promise<AllowList> {
  const { paths, closed } = findAllowLists(project, options.environments, environments);
  if (paths.length === 0) {
    const message = `The project opens the endpoints only in other environments; to open them here too, give --environment ${closed.join(',')}.`;
    throw new Failure('usage', 'missing-input', message);
  }
  const lists = await Promise.all(paths.map(async (path) => ({ path, earlier: await readList(folders, path) })));
  const allowed = lists.flatMap(({ earlier }) => earlierValues(earlier, ACCOUNTS));
  const isSplit = lists.length > 1 && allowed.length > 0 && !options.environments;
  const unlisted = options.accounts.filter((id) => !allowed.includes(id));
  if (isSplit && unlisted.length > 0) {
    const message = `The project allows accounts separately for each environment; say with --environment where to allow ${unlisted.join(', ')}.`;
    throw new Failure('usage', 'missing-input', message);
  }

  const given = { ...options, accounts: isSplit ? [] : options.accounts };
  const updated = lists.map(({ path, earlier }) => updateList(path, earlier, given, today));
  const notes = options.accounts
    .filter((id) => !/@techacct\.adobe\.com$/i.test(id))
    .map((id) => `"${id}" is not a technical account; do not deploy this allow-list beyond development.`);
  if (closed.length > 0) {
    notes.push(`The endpoints stay closed on ${closed.join(', ')}. To open them there, run setup with --environment.`);
  }
  return {
    ...combine([{ files: [], notes }, ...updated]),
    accounts: [...new Set([...allowed, ...options.accounts])],
    expires: [...new Set(updated.map(({ expires }) => expires))].join(', '),
  };
}

function readList(folders: string[], path: string): Promise<EarlierConfig | undefined> {
  if (path.endsWith('.cfg.json')) return readEarlierConfig(folders, path);
  const message = `Setup can update the servlet's configuration only as .cfg.json; convert ${path} and run setup again.`;
  throw new Failure('usage', 'cannot-merge', message);
}

function updateList(path: string, earlier: EarlierConfig | undefined, options: SetupOptions, today: DateTime) {
  const day = (days: number) => today.plus({ days }).toFormat('yyyy-MM-dd');
  const expires = options.expires ?? readExpiry(earlier) ?? day(DEFAULT_DAYS);
  const notes: string[] = [];
  if (DATE.test(expires) && expires < day(0)) {
    notes.push(`The endpoints expired on ${expires}; to open them again, give --expires and --force.`);
  }
  const enabled = earlierValue(earlier, 'enabled');
  if (enabled !== undefined && enabled.toLowerCase() !== 'true') {
    notes.push(`In ${path}, setup kept enabled as ${enabled}. The endpoints are closed unless it is true.`);
  }
  const kept = earlierValues(earlier, ACCOUNTS);
  const added = options.accounts.filter((id) => !kept.includes(id));
  const isVariable = kept.some(isListVariable);
  if (isVariable && added.length > 0) {
    notes.push(`${path} takes ${ACCOUNTS} from a variable; add ${added.join(', ')} to it in Cloud Manager.`);
  }
  const updated = updateConfig(path, earlier, {
    ...(!isVariable && { [ACCOUNTS]: [...kept, ...added] }),
    ...(enabled === undefined && { enabled: true }),
    expires: expires === NEVER ? '' : expires,
  });
  return { files: updated.files, notes: [...notes, ...updated.notes], expires };
}

function readExpiry(earlier: EarlierConfig | undefined): string | undefined {
  const expires = earlierValue(earlier, 'expires')?.trim();
  if (expires === '') return NEVER;
  return expires && (DATE.test(expires) || isPlaceholder(expires)) ? expires : undefined;
}
