import type { Dump } from '../../local/sandbox/sandbox';
import { Apache, describeWithApache, ERROR_PAGE } from './apache';
import { readDispatcherRules } from './dispatcher-rules';
import { savesCheckpoint, useFaultRig } from './fault-rig';
import { access, codesFor, PORTAL, user } from './judge';
import { Gate, Lockstep } from './lockstep';
import { envelopeOf, page } from './proxy';
import { IDP } from './rig';

// The actions call Apache, which calls the fault proxy, which calls the sandbox.
const apache = new Apache();
const rig = useFaultRig({}, apache);

const CSRF_PATH = '/libs/granite/csrf/token.json';
const ELSEWHERE = { run: 'run-elsewhere', epoch: 1, batch: 1 };

let before: Dump;
/** The code of each refusal that the bundle sent. */
let refusals: string[];

beforeEach(async () => {
  await rig.sandbox.load(PORTAL);
  before = await rig.sandbox.dump();
  refusals = [];
  rig.proxy.always(async (_, pass) => {
    const answer = await pass();
    const error = answer.body?.startsWith('{') && envelopeOf(answer).error;
    if (error) refusals.push(error.code);
    return answer;
  });
});

async function throughApache(method: string, path: string, body?: object, headers: Record<string, string> = {}) {
  const response = await fetch(apache.url + path, {
    method,
    headers: { authorization: `Bearer ${rig.sandbox.info.token}`, 'content-type': 'application/json', ...headers },
    body: body && JSON.stringify(body),
  });
  return { status: response.status, body: await response.text() };
}

describeWithApache('Apache', () => {
  it('replaces the body of a refusal for a caller who does not ask, and passes it to one who does', async () => {
    await rig.post('claim', ELSEWHERE);
    const claim = { ...ELSEWHERE, run: 'run-second' };
    const plain = await throughApache('POST', '/bin/migration/claim', claim);
    const asked = await throughApache('POST', '/bin/migration/claim', { errorsAs200: true, ...claim });

    expect(refusals).toEqual(['ledger-owned', 'ledger-owned']);
    expect(plain).toEqual({ status: 409, body: ERROR_PAGE });
    expect([asked.status, envelopeOf(asked).error]).toEqual([
      200,
      { code: 'ledger-owned', status: 409, message: expect.stringContaining(ELSEWHERE.run) },
    ]);
  });

  it.each([
    ['not-allowed', 403, 'otherToken', 2],
    ['too-large', 413, 'token', 9],
  ] as const)(
    'passes %s, which the bundle sends before it has read the body',
    async (code, status, token, megabytes) => {
      const body = { errorsAs200: true, padding: 'x'.repeat(megabytes * 2 ** 20) };
      const headers = { authorization: `Bearer ${rig.sandbox.info[token]}` };
      const answer = await throughApache('POST', '/bin/migration/users', body, headers);
      expect([answer.status, envelopeOf(answer).error]).toMatchObject([200, { code, status }]);
    },
  );

  it.each([
    ['GET', '/bin/migration/ledger'],
    ['POST', '/bin/migration/ledger.json'],
    ['POST', '/bin/migration/ledger/suffix'],
    ['POST', CSRF_PATH],
    ['GET', '/content/gold'],
  ])("keeps %s %s from AEM, as setup's filter does", async (method, path) => {
    expect(await throughApache(method, path)).toEqual({ status: 404, body: ERROR_PAGE });
    expect(rig.proxy.calls).toEqual([]);
  });

  it("passes on only the request headers in setup's list", async () => {
    const headers = { cookie: 'affinity="1"', 'csrf-token': 'csrf', 'x-unlisted': 'yes' };
    await throughApache('POST', '/bin/migration/ledger', {}, headers);

    const ofApache = ['host', 'connection'];
    const arrived = Object.keys(rig.proxy.callsTo('ledger')[0]!.headers);
    expect(arrived.sort()).toEqual([...readDispatcherRules().headers, ...ofApache].sort());
  });
});

describeWithApache('behind Apache', () => {
  it('a run completes and is rolled back, although AEM demands a CSRF token and the access token expires', async () => {
    rig.proxy.always(({ route, headers }, pass) => {
      if (route === CSRF_PATH) return { status: 200, body: JSON.stringify({ token: 'csrf' }) };
      return headers['csrf-token'] === 'csrf' ? pass() : page(403);
    });
    rig.proxy.next('convert-users', (_, pass) => rig.sandbox.expireTokens().then(pass));
    const run = await rig.migrate();
    const migrated = await rig.sandbox.dump();

    expect(run).toMatchObject({ status: 'completed', verified: true, counts: { usersConverted: 7 } });
    expect(user(migrated, 'ann').externalPrincipalNames).toContain(`gold;${IDP}`);
    expect(access(migrated)).toEqual(access(before));
    expect(await rig.ask('rollback', run)).toMatchObject({ status: 'rolled-back', verified: true });
    expect(await rig.sandbox.dump()).toEqual(before);
  });

  it('apply says that another run is in the way, and names it', async () => {
    await rig.post('claim', ELSEWHERE);
    const { code, json } = await rig.cli(['apply', (await rig.plan()).runId, '--json']);

    expect(code).toBe(3);
    expect(json.stop).toMatchObject({ code: 'ledger-owned', message: expect.stringContaining(ELSEWHERE.run) });
    expect(await rig.sandbox.dump()).toEqual(before);
  });

  it('a run recovers from stale-batch, after its newest checkpoint was overwritten', async () => {
    const chain = await Lockstep.start(rig, { through: 'cutover' });
    await chain.advance('remove-members');
    await rig.revoke('ann', 'gold');
    // A resume takes the chain for dead. Its checkpoint is saved only after the chain has sent two more batches.
    const gate = new Gate();
    rig.hooks.beforeState = async (call) => {
      if (!savesCheckpoint(call)) return undefined;
      delete rig.hooks.beforeState;
      return gate.wait().then(() => undefined);
    };
    const resuming = chain.overrule('resume');
    await gate.reached;
    await chain.advance('withdraw-names');
    await chain.crash();
    gate.open();
    await resuming;
    await chain.advance();

    const counts = { membershipsRemoved: 6, namesWithdrawn: 1 };
    expect(refusals).toEqual(['stale-batch']);
    expect(await chain.status()).toMatchObject({ status: 'completed', verified: true, counts });
    expect({ ...access(await rig.sandbox.dump()), ann: undefined }).toEqual({ ...access(before), ann: undefined });
  });

  it('a run recovers from ledger-lost, and its rollback is exact', async () => {
    rig.proxy.next('convert-users', (_, pass) => rig.sandbox.dropLedger().then(pass));
    const run = await rig.migrate();

    expect(refusals).toEqual(['ledger-lost']);
    expect(run).toMatchObject({ status: 'completed', verified: true });
    expect(codesFor(run, IDP)).toContain('ledger-lost');
    expect(access(await rig.sandbox.dump())).toEqual(access(before));
    expect(await rig.ask('rollback', run)).toMatchObject({ status: 'rolled-back' });
    expect(await rig.sandbox.dump()).toEqual(before);
  });

  describe('doctor', () => {
    async function failedChecks(credentials: object) {
      const AEM_CREDENTIALS = Buffer.from(JSON.stringify(credentials)).toString('base64');
      const { code, json } = await rig.cli(['doctor', '--idp', IDP, '--json'], { AEM_CREDENTIALS });
      expect(code).toBe(3);
      return json.checks.filter(({ result }: { result: string }) => result === 'failed');
    }

    it('blames the allow-list for an account that is not allowed, and names the ID that AEM saw', async () => {
      const { credentials, otherAccount } = rig.sandbox.info;
      const failure = { code: 'not-allowed', message: expect.stringContaining(`'${otherAccount}'`) };
      expect(await failedChecks(credentials.other)).toMatchObject([{ name: 'allow-list', failure }]);
    });

    it('blames the login for a token that AEM does not accept', async () => {
      const credentials = { ...rig.sandbox.info.credentials.localToken, accessToken: 'not-a-token' };
      const failure = { code: 'credentials-rejected' };
      expect(await failedChecks(credentials)).toMatchObject([{ name: 'login', failure }]);
    });
  });
});
