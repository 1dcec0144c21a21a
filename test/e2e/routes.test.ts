import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../local/paths';
import { access, group, PORTAL, user } from './judge';
import { IDP, useRig } from './rig';

const PID = 'dev.aemidentity.migration.MigrationServlet';
const SERVLET = join(packageRoot, 'aem/migration/src/main/java', `${PID.replaceAll('.', '/')}.java`);
const ROUTES = [...readFileSync(SERVLET, 'utf8').matchAll(/paths=\/bin\/migration\/([\w-]+)/g)].map(
  (match) => match[1]!,
);

// A sandbox of its own, because a test reads the whole log.
const rig = useRig({ sandbox: {} });
const dump = () => rig.sandbox.dump();
const call = (step: number, query: Record<string, string>) => rig.post(`step${step}?${new URLSearchParams(query)}`);

beforeEach(() => rig.sandbox.load(PORTAL));

describe('every route', () => {
  it('answers 401 without a token and 403 to another valid account, changes nothing, and logs both', async () => {
    const before = await dump();
    const query = new URLSearchParams({ groupPath: group(before, 'gold').path, userId: 'ann', idpName: IDP });
    const body = { run: 'run-1', epoch: 1, batch: 1 };
    expect(ROUTES.length).toBeGreaterThan(15);
    for (const route of ROUTES) {
      expect((await rig.post(`${route}?${query}`, body, null)).status).toBe(401);
      const other = await rig.post(`${route}?${query}`, body, rig.sandbox.info.otherToken);
      expect([other.status, other.json.error.message]).toEqual([
        403,
        expect.stringContaining(rig.sandbox.info.otherAccount),
      ]);
    }
    expect(await dump()).toEqual(before);
    expect((await rig.post('ledger')).json.result).toEqual({});

    await rig.post('claim', { ...body, run: 'run-1\nforged' });
    const log = readFileSync(rig.sandbox.logFile, 'utf8');
    expect(log).toContain(`caller="${rig.sandbox.info.otherAccount}" route=step3 run="" outcome=not-allowed`);
    expect(log).toContain('route=step3 run="" outcome=not-authenticated');
    expect(log).toContain(`caller="${rig.sandbox.info.account}" route=claim run="run-1\\nforged" outcome=ok`);
    expect(log).not.toContain(rig.sandbox.info.token);
  });

  it('answers POST only', async () => {
    const headers = { authorization: `Bearer ${rig.sandbox.info.token}` };
    expect((await fetch(`${rig.sandbox.info.aemUrl}/bin/migration/ledger`, { headers })).status).toBe(405);
  });

  it('compares accounts without case, can be switched off, expires, and is gone without a configuration', async () => {
    const answerWith = async (values: object | null) => {
      await rig.sandbox.configure(
        PID,
        values && { allowedAccounts: [rig.sandbox.info.account.toUpperCase()], ...values },
      );
      const { json } = await rig.post('ledger');
      return json?.service === 'aem-identity' ? (json.error?.code ?? 'served') : 'absent';
    };
    expect(await answerWith({ expires: '2999-01-01' })).toBe('served');
    expect(await answerWith({ enabled: false })).toBe('switched-off');
    expect(await answerWith({ expires: '2020-01-01' })).toBe('switched-off');
    expect(await answerWith(null)).toBe('absent');
    expect((await rig.plan()).stop?.code).toBe('bundle-not-reached');
  });

  it.each([
    ['a body over 8 MB', () => `{"ids":["${'x'.repeat(8 * 2 ** 20)}"]}`, 413],
    ['over 10,000 entries', () => ({ policy: { idp: IDP }, ids: Array(10_001).fill('ann') }), 413],
    ['deep nesting', () => `{"x":${'['.repeat(50)}${']'.repeat(50)}}`, 400],
    ['an ID over 1,000 characters', () => ({ policy: { idp: IDP }, ids: ['x'.repeat(1_001)] }), 400],
    ['what is not JSON', () => 'ids=ann', 400],
  ])('refuses %s', async (_, body, status) => {
    expect(await rig.post('users', body())).toMatchObject({
      status,
      json: { error: { message: expect.stringContaining(';') } },
    });
  });
});

describe("the guide's three calls", () => {
  it('cost nobody access when repeated or out of order, and end in the state of the guide', async () => {
    const before = await dump();
    const steps = {
      1: async () => Promise.all((await dump()).groups.map(({ path }) => call(1, { groupPath: path, idpName: IDP }))),
      2: () => Promise.all(before.users.map(({ id }) => call(2, { userId: id, idpName: IDP }))),
      3: async () => Promise.all((await dump()).groups.map(({ path }) => call(3, { groupPath: path }))),
    };
    for (const step of [3, 2, 3, 1, 3, 1, 2, 3, 2, 1, 3] as const) {
      const answers = await steps[step]();
      expect(answers.filter(({ status }) => status !== 200 && status !== 409)).toEqual([]);
      expect(access(await dump())).toEqual(access(before));
    }
    const after = await dump();
    expect(group(after, 'members').members).toEqual(['former', 'gold', 'mailer', 'members;saml-idp', 'partner']);
    expect(user(after, 'müller').externalPrincipalNames).toEqual(['EN Editors;saml-idp']);
    expect(user(after, 'root-ops')).toEqual(user(before, 'root-ops'));
  });

  it('name an unknown user or group, and a missing parameter', async () => {
    const answers = [
      await call(2, { userId: 'nobody', idpName: IDP }),
      await call(3, { groupPath: '/home/groups/none' }),
      await call(2, { userId: 'ann' }),
    ];
    expect(answers.map(({ status, json }) => [status, json.error.message])).toEqual([
      [404, expect.stringContaining("no user 'nobody'")],
      [404, expect.stringContaining("no group at '/home/groups/none'")],
      [400, expect.stringContaining('idpName is missing')],
    ]);
  });

  it('are refused while a run owns the ledger', async () => {
    const { runId } = await rig.hold();
    const held = await dump();
    const answer = await call(3, { groupPath: group(held, 'gold').path });
    expect([answer.status, answer.json.error.message]).toEqual([409, expect.stringContaining(runId)]);
    expect(await dump()).toEqual(held);
  });
});
