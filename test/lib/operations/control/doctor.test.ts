import { diagnose } from '../../../../lib/operations/control/doctor';
import { Workspace } from '../../automation/schedule/fixtures/workspace';
import { listen } from '../../platform/http/fixtures/loopback';

async function failureWith(respond, path = '') {
  const workspace = new Workspace();
  const { url } = await listen(respond);
  workspace.set({ AEM_URL: url + path });
  const { checks } = await diagnose(workspace.context(), { idp: 'saml-idp' } as never);
  expect(checks.at(-1)).toMatchObject({ name: 'State', result: 'ok' });
  return checks.flatMap((check) => (check.result === 'failed' ? `${check.name}: ${check.failure.message}` : [])).join();
}

it("diagnoses a silent AEM within its action's minute", async () => {
  const failure = failureWith(() => void jest.advanceTimersByTime(45_000));
  const startedAt = Date.now();
  expect(await failure).toMatch(/^connection: .*no full answer came within 45 s/);
  expect(Date.now() - startedAt).toBeLessThan(60_000);
});

it.each([
  [404, '/content/site', /AEM_URL has the path \/content\/site, so set it to http:\/\/127\.0\.0\.1:\d+ alone/],
  [403, '', /IP allow list.*aio runtime ip-list get.*dispatcher.*product profile/],
  [401, '', /^login: .*product profile of the publish tier/],
])('names the remedy for HTTP %i at "%s"', async (status, path, remedy) => {
  expect(await failureWith((response) => response.writeHead(status).end(), path)).toMatch(remedy);
});
