import type { FileProblem } from '../../lib/platform/storage/store';
import type { RuntimeHooks } from './hooks';
import { type Answer, type Call, json, notFound, Refusal } from './server';
import { DamagedFile, type Entry, type StateFiles } from './state-files';
import type { Bandwidth, Capacity } from './state-quota';

const KEY = /^[\w.-]{1,1024}$/;
const PATTERN = /^[\w.*-]{1,1024}$/;
const DEFAULT_TTL_SECONDS = 86_400;
const MAX_TTL_SECONDS = 365 * DEFAULT_TTL_SECONDS;
const KEYS_PER_PAGE = 1000;

/** The HTTP API that `@adobe/aio-lib-state` speaks, below `/containers/{namespace}`. */
export class StateApi {
  constructor(
    private readonly files: StateFiles,
    private readonly bandwidth: Bandwidth,
    private readonly capacity: Capacity,
    private readonly hooks: RuntimeHooks,
  ) {}

  async answer(call: Call, path: string): Promise<Answer> {
    const key = /^\/data\/(.*)$/.exec(path)?.[1];
    const seen = { method: call.method, key: key ?? call.query.get('match') ?? call.query.get('matchData') ?? '' };
    const fault = await this.hooks.beforeState?.(seen);
    if (fault) return { status: fault.status };
    let answer: Answer;
    try {
      answer = key === undefined ? this.answerForContainer(call, path) : this.answerForKey(call, key);
    } catch (error) {
      // The client would repeat a call that ends with 500, and could then only say that State is unavailable.
      return json(409, this.problemOf(error, call.method, key));
    }
    await this.hooks.afterState?.(seen);
    return answer;
  }

  private problemOf(error: unknown, method: string, key?: string): FileProblem {
    if (error instanceof DamagedFile) return { damagedKey: key ?? '', file: error.file };
    const { syscall, message } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    const file = key === undefined ? this.files.directory : this.files.fileOf(key);
    return { fileError: `Cannot ${method === 'GET' ? 'read' : 'write'} ${file} (${message})` };
  }

  private answerForKey({ method, query, body }: Call, key: string): Answer {
    if (!KEY.test(key)) throw new Refusal(400, 'A key is 1 to 1024 letters, digits, dots, dashes and underscores.');
    switch (method) {
      case 'GET':
        return this.get(key);
      case 'PUT':
        return this.put(key, body, Number(query.get('ttl')));
      case 'DELETE':
        return { status: this.files.delete([key]) > 0 ? 204 : 404 };
      default:
        throw notFound();
    }
  }

  private get(key: string): Answer {
    const stored = this.files.get(key);
    if (!stored) return { status: 404 };
    this.bandwidth.spend(stored.value.length);
    return { status: 200, headers: { 'x-key-expires-ms': String(stored.expiresAt) }, body: stored.value };
  }

  private put(key: string, value: Buffer, ttl: number): Answer {
    if (!Number.isInteger(ttl) || ttl < 0 || ttl > MAX_TTL_SECONDS)
      throw new Refusal(400, 'A TTL is at most 365 days.');
    this.capacity.reserve(key, value.length);
    this.bandwidth.spend(value.length);
    this.files.put(key, value, Date.now() + (ttl || DEFAULT_TTL_SECONDS) * 1000);
    return { status: 201 };
  }

  private answerForContainer({ method, query }: Call, path: string): Answer {
    switch (method + path) {
      case 'GET/data':
        return json(200, pageOf(this.matching(query.get('match') ?? '*'), query.get('cursor') ?? '0'));
      case 'DELETE':
        return json(200, { keys: this.files.delete(this.matching(query.get('matchData') ?? '')) });
      case 'HEAD':
        return { status: this.files.list().length > 0 ? 200 : 404 };
      case 'GET':
        return json(200, usageOf(this.files.list()));
      default:
        throw notFound();
    }
  }

  private matching(pattern: string): string[] {
    if (!PATTERN.test(pattern)) throw new Refusal(400, 'A pattern is a key in which * stands for any characters.');
    const expression = new RegExp(`^${pattern.replaceAll('.', '\\.').replace(/\*+/g, '.*')}$`);
    return this.files.list((key) => expression.test(key)).map((entry) => entry.key);
  }
}

// The cursor names the last key, not a position, so that deleting while listing skips nothing.
function pageOf(sortedKeys: string[], cursor: string): { keys: string[]; cursor: string | 0 } {
  const last = cursor.startsWith('after.') ? cursor.slice('after.'.length) : '';
  const rest = sortedKeys.filter((key) => key > last);
  const keys = rest.slice(0, KEYS_PER_PAGE);
  return { keys, cursor: rest.length > keys.length ? `after.${keys.at(-1) ?? ''}` : 0 };
}

function usageOf(entries: Entry[]): { keys: number; bytesKeys: number; bytesValues: number } {
  return {
    keys: entries.length,
    bytesKeys: entries.reduce((sum, { key }) => sum + key.length, 0),
    bytesValues: entries.reduce((sum, { valueBytes }) => sum + valueBytes, 0),
  };
}
