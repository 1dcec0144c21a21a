import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StateFiles } from '../../../local/runtime/state-files';
import { newHome, start } from './fixtures/harness';

const DATA = '/containers/embedded/data';
const DAY = 86_400_000;
const travel = (ms) => jest.spyOn(Date, 'now').mockReturnValue(new Date().getTime() + ms);
const valueFiles = (home) =>
  readdirSync(join(home, 'state'))
    .filter((name) => name.length === 64)
    .map((name) => join(home, 'state', name));

async function keysOf(state, match?) {
  const all = [];
  for await (const { keys } of state.list({ match })) all.push(...keys);
  return all;
}

afterEach(() => jest.restoreAllMocks());

test('keeps values under long keys and under keys that differ only in case', async () => {
  const { state } = await start();
  const values = { run: 'lower', RUN: 'Zoë\n山田', empty: '', ['k'.repeat(1024)]: 'long' };
  for (const [key, value] of Object.entries(values)) await state.put(key, value);
  for (const [key, value] of Object.entries(values)) expect((await state.get(key)).value).toBe(value);
  expect(await keysOf(state)).toEqual(Object.keys(values).sort());
  expect([await state.delete('run'), await state.delete('run'), await state.get('run')]).toEqual([
    'run',
    null,
    undefined,
  ]);
});

test('lists, counts and deletes by pattern', async () => {
  const { state } = await start();
  expect(await state.any()).toBe(false);
  for (const key of ['a.1', 'a.2', 'ax1', 'b.1']) await state.put(key, 'vv');
  expect(await keysOf(state, 'a.*')).toEqual(['a.1', 'a.2']);
  expect(await state.deleteAll({ match: '*.1' })).toEqual({ keys: 2 });
  expect(await state.stats()).toEqual({ keys: 2, bytesKeys: 6, bytesValues: 4 });
  expect(await state.any()).toBe(true);
});

test('skips no key when a listing spans pages and keys are deleted meanwhile', async () => {
  const { state, home } = await start();
  const files = new StateFiles(join(home, 'state'));
  for (let index = 0; index < 1005; index++) files.put(`k${index}`, Buffer.from(''), Date.now() + DAY);
  const pages = [];
  for await (const { keys } of state.list()) pages.push(files.delete(keys));
  expect(pages).toEqual([1000, 5]);
});

test('forgets a value after a day unless told otherwise, and a later start removes its file', async () => {
  const { state, home, runtime } = await start();
  await state.put('short', 'v');
  await state.put('long', 'v', { ttl: 31_536_000 });
  travel(DAY + 1000);
  expect([await state.get('short'), await keysOf(state)]).toEqual([undefined, ['long']]);
  await runtime.stop();
  expect(await keysOf((await start({ home })).state)).toEqual(['long']);
  expect(valueFiles(home)).toHaveLength(1);
});

test('runtimes that share a home see each other’s writes at once, in files only the owner can read', async () => {
  const home = newHome();
  const [one, other] = [await start({ home }), await start({ home })];
  for (const value of ['running', 'paused']) {
    await one.state.put('request', value);
    expect((await other.state.get('request')).value).toBe(value);
  }
  expect(valueFiles(home).map((file) => statSync(file).mode & 0o777)).toEqual([0o600]);
  await one.state.delete('request');
  expect(await other.state.get('request')).toBeUndefined();
});

test('reports a damaged file instead of a missing key, and a lost folder instead of a stored value', async () => {
  const { state, home } = await start();
  await state.put('plan', 'v');
  writeFileSync(valueFiles(home)[0], '');
  await expect(state.get('plan')).rejects.toThrow(valueFiles(home)[0]);
  rmSync(join(home, 'state'), { recursive: true });
  await expect(state.put('plan', 'v')).rejects.toThrow('ENOENT');
});

test('refuses a bad key, a long TTL, a value over 1 MB, and a caller without the key', async () => {
  const { state, request } = await start();
  const put = async (path, init = {}) => (await request(path, { method: 'PUT', body: 'v', ...init })).status;
  expect(await put(`${DATA}/a%2Fb`)).toBe(400);
  expect(await put(`${DATA}/${'k'.repeat(1025)}`)).toBe(400);
  expect(await put(`${DATA}/k?ttl=31536001`)).toBe(400);
  expect(await put(`${DATA}/k`, { headers: {} })).toBe(401);
  await expect(state.put('k', 'v'.repeat((1 << 20) + 1))).rejects.toMatchObject({ code: 'ERROR_PAYLOAD_TOO_LARGE' });
  expect(await state.any()).toBe(false);
  expect(await state.put('k', 'v'.repeat(1 << 20))).toBe('k');
});

test('answers 403 when full, but lets values be replaced and room be made', async () => {
  const { state } = await start({ stateCapacityBytes: 100 });
  for (let count = 0; count < 3; count++) await state.put('a', 'v'.repeat(60));
  await expect(state.put('a', 'v'.repeat(100))).rejects.toMatchObject({ code: 'ERROR_BAD_CREDENTIALS' });
  await expect(state.put('b', 'v'.repeat(60))).rejects.toMatchObject({ code: 'ERROR_BAD_CREDENTIALS' });
  await state.delete('a');
  expect(await state.put('b', 'v'.repeat(60))).toBe('b');
});

test("answers 429 once a minute's bandwidth is used, up and down together, until the minute has passed", async () => {
  const { state, request, runtime } = await start({ stateMegabytesPerMinute: 1 });
  await state.put('k', 'v'.repeat(400_000));
  await state.get('k');
  const refused = await request(`${DATA}/k`);
  expect(refused.status).toBe(429);
  expect(runtime.stats().stateBytes).toBe(800_000);
  const later = performance.now() + Number(refused.headers.get('retry-after')) * 1000;
  jest.spyOn(performance, 'now').mockReturnValue(later);
  expect((await request(`${DATA}/k`)).status).toBe(200);
});

test('a hook can answer in the place of State, which then stores nothing', async () => {
  const beforeState = jest.fn(async ({ method }) => (method === 'PUT' ? { status: 403 } : undefined));
  const { state } = await start({ hooks: { beforeState } });
  await expect(state.put('k', 'v')).rejects.toMatchObject({ code: 'ERROR_BAD_CREDENTIALS' });
  expect(await state.get('k')).toBeUndefined();
  expect(beforeState.mock.calls).toEqual([[{ method: 'PUT', key: 'k' }], [{ method: 'GET', key: 'k' }]]);
});
