import { readFile } from 'node:fs/promises';
import Joi from 'joi';
import { Failure, isFailure } from '../../lib/platform/failure';
import { decodeText } from '../../lib/platform/text/encoding';
import { isTooDeep, TOO_DEEP } from '../../lib/platform/text/json';
import { validated } from '../../lib/platform/validated';
import { nameOfInput, readInput } from '../../lib/workstation/lists/input';
import { parseLenientJson } from '../../lib/workstation/lists/lenient-json';
import { MEGABYTE } from '../../lib/workstation/lists/list';
import type { Directory } from './directory';

/** The limit for input from a pipe. A string in Node cannot be much longer. */
const MAX_BYTES = 500 * MEGABYTE;
const REMEDY = 'correct the directory (docs/sandbox.md lists its fields)';
const NODE_NAMES = String.raw`(/(?!\.\.?(/|$))(?!\s)[^/:[\]|*{}\p{Cc}]+(?<!\s))`;

const derived = Joi.any().strip();
const names = Joi.array().items(Joi.string());
const time = Joi.string().isoDate().allow(null);
const flag = Joi.boolean().strict();
const paths = (pattern: string, wanted: string) =>
  Joi.array()
    .unique()
    .items(Joi.string().pattern(new RegExp(pattern, 'u')).message(`{{#label}} must be ${wanted}`));

const entry = {
  id: Joi.string().required(),
  principalName: Joi.string(),
  externalId: Joi.string().allow(null),
  lastSynced: time,
  lastDynamicSync: time,
  path: derived,
};

const user = Joi.object({
  ...entry,
  password: Joi.string(),
  system: flag,
  disabled: flag,
  externalPrincipalNames: names.allow(null),
  principals: derived,
  readable: derived,
});

const group = Joi.object({
  ...entry,
  members: names,
  managedByIdp: flag,
  reads: paths(`^(?!/(home|var)(/|$))${NODE_NAMES}+$`, 'a path such as /content/gold, outside /home and /var'),
  closedReads: paths(`^/content${NODE_NAMES}+$`, 'a path below /content'),
});

const schema = Joi.object<Directory>({ users: Joi.array().items(user), groups: Joi.array().items(group) })
  .required()
  .label('the directory');

/** Reads and checks a directory file or a saved dump, however an editor or a shell encoded it. */
export async function readDirectoryFile(file: string): Promise<Directory> {
  const bytes = await readInput(file, (path) => readFile(path), MAX_BYTES).catch((cause: unknown) => {
    throw isFailure(cause) ? new Failure('usage', 'unreadable-file', cause.message, { cause }) : cause;
  });
  const [name, text] = [nameOfInput(file), await decodeText(bytes)];
  if (text.trim() === '') throw invalid(`${name} is empty`);
  if (isTooDeep(text)) throw invalid(`${name} ${TOO_DEEP}`);
  const notJson = (line: number): Failure => invalid(`${name} is not valid JSON at line ${line}`);
  return checkDirectory(parseLenientJson(text, notJson));
}

/** Checks what can be checked without the repository, and drops the fields that only a dump has. */
export function checkDirectory(input: unknown): Directory {
  const directory = validated(schema, input, 'invalid-directory', REMEDY);
  const { users = [], groups = [] } = directory;
  const seen = new Set<string>();
  for (const { id } of [...users, ...groups]) {
    if (seen.has(id.toLowerCase())) {
      throw invalid(`The ID "${id}" appears twice (users and groups share IDs, and case does not count)`);
    }
    seen.add(id.toLowerCase());
  }
  for (const { id, system, password, principalName = id } of users) {
    if (system && (password !== undefined || principalName !== id)) {
      throw invalid(`The system user "${id}" can have neither a password nor a principalName of its own`);
    }
  }
  const closed = new Set(groups.flatMap(({ closedReads = [] }) => closedReads));
  const both = groups.flatMap(({ reads = [] }) => reads).find((path) => closed.has(path));
  if (both !== undefined) throw invalid(`${both} is in both reads and closedReads`);
  return directory;
}

function invalid(problem: string): Failure {
  return new Failure('usage', 'invalid-directory', `${problem}; ${REMEDY}.`);
}
