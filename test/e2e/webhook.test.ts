import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { SECRET, signedReport, startAdobe } from '../lib/automation/webhook/fixtures/senders';
import { access, PORTAL, user } from './judge';
import { IDP, useRig } from './rig';

const rig = useRig();
beforeEach(() => rig.sandbox.load(PORTAL));

const post = (request: RequestInit) => fetch(rig.runtime.webhookUrl, { method: 'POST', ...request });

async function runDocumentedCurl(buildId: string) {
  const manual = readFileSync(join(__dirname, '../../docs/automation.md'), 'utf8');
  const [, script] = /```sh\n([^`]*curl[^`]*)```/.exec(manual)!;
  const env = {
    PATH: process.env.PATH,
    WEBHOOK_URL: rig.runtime.webhookUrl,
    AEM_IDENTITY_WEBHOOK_SECRET: SECRET,
    BUILD_ID: buildId,
  };
  const { stdout } = await promisify(execFile)('sh', ['-ec', script], { env });
  await rig.runtime.idle();
  return JSON.parse(stdout);
}

test('with default settings, the webhook refuses everything', async () => {
  expect((await post(signedReport(undefined, { secret: '' }))).status).toBe(403);
  expect((await fetch(`${rig.runtime.webhookUrl}?challenge=abc`)).status).toBe(403);
});

test("the manual's curl example starts a validation, which finds the twin that a deployment broke", async () => {
  rig.redeploy({ AEM_IDENTITY_WEBHOOK_SECRET: SECRET });
  const { runId, verified } = await rig.migrate();
  expect(verified).toBe(true);
  await rig.sandbox.load({ users: [], groups: [{ id: 'gold', members: [] }] });

  expect(await runDocumentedCurl('build-1')).toMatchObject({ code: 'accepted' });
  const validated = await rig.operator.status(runId);
  expect(validated).toMatchObject({ status: 'completed', verified: false });
  expect(validated.findings).toContainEqual(expect.objectContaining({ id: 'gold', code: 'twin-unlinked' }));

  expect(await runDocumentedCurl('build-1')).toMatchObject({ code: 'repeated' });
  expect((await rig.operator.status(runId)).updatedAt).toBe(validated.updatedAt);
});

test("Cloud Manager's event migrates once, although it comes twice and its tick is dropped", async () => {
  const before = await rig.sandbox.dump();
  const adobe = await startAdobe();
  rig.redeploy({ ...adobe.env, AEM_IDENTITY_WEBHOOK_STARTS: 'cutover', AEM_IDENTITY_IDP: IDP });
  const challenge = await fetch(`${rig.runtime.webhookUrl}?challenge=abc`);
  expect([await challenge.text(), challenge.headers.get('content-type')]).toEqual(['abc', 'text/plain; charset=utf-8']);

  rig.hooks.deliveries = () => 0;
  expect((await post(adobe.event())).status).toBe(202);
  await rig.runtime.idle();
  expect(await rig.operator.runs()).toEqual([]);

  delete rig.hooks.deliveries;
  await rig.runtime.fire('aem-identity-alarm');
  await rig.runtime.idle();
  expect((await post(adobe.event())).status).toBe(200);
  await rig.runtime.fire('aem-identity-alarm');

  const after = await rig.sandbox.dump();
  expect(await rig.operator.runs()).toMatchObject([{ status: 'completed', verified: true }]);
  expect(user(after, 'ann').externalId).toBe(`ann;${IDP}`);
  expect(access(after)).toEqual(access(before));
});
