import { setTimeout as sleep } from 'node:timers/promises';
import { openActionClient } from '../../cli/action-client';
import { Operator } from '../../cli/operator';
import { listen } from '../lib/platform/http/fixtures/loopback';

jest.mock('node:timers/promises', () => ({ setTimeout: jest.fn() }));

let waitedMs: number;
beforeEach(() => {
  waitedMs = 0;
  jest.spyOn(Date, 'now').mockImplementation(() => waitedMs);
  jest.mocked(sleep).mockImplementation(async (ms) => void (waitedMs += ms!));
});
afterEach(() => jest.restoreAllMocks());

const answer = (response, result) => response.end(JSON.stringify({ response: { result } }));
const TROUBLES = [
  (response) => response.destroy(),
  (response) => response.writeHead(503).end(),
  (response) => response.end('<html>Sign in to the Wi-Fi</html>'),
  (response) => answer(response, { ok: false, failure: { kind: 'failed', code: 'state-unavailable', message: '' } }),
];

async function follow(respond, onTrouble?) {
  const { url } = await listen(respond);
  const workspace = { apihost: url, namespace: 'test', apiKey: 'id:key' };
  return new Operator(await openActionClient({ variables: {}, workspace })).follow('run-1', undefined, onTrouble);
}

const troubleFor = (minutes: number) => (response, _request, count) =>
  waitedMs < minutes * 60_000
    ? TROUBLES[count % TROUBLES.length]!(response)
    : answer(response, { ok: true, active: false, status: 'completed' });

it('outlasts ten minutes of trouble of every kind, and tells of it', async () => {
  const onTrouble = jest.fn();
  expect(await follow(troubleFor(10), onTrouble)).toMatchObject({ status: 'completed' });
  expect(onTrouble).toHaveBeenCalled();
});

it('says that the run goes on when it gives up', async () => {
  await expect(follow(troubleFor(60))).rejects.toThrow(/for 15 minutes.*The run goes on.*status run-1/);
});

it('does not wait for a key that is refused', async () => {
  await expect(follow((response) => response.writeHead(401).end())).rejects.toThrow(/aio app use.*The run goes on/);
  expect(waitedMs).toBe(0);
});
