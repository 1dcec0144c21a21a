import type { Finding } from '../../../../../lib/engine/findings/finding';
import { plannedGroup, plannedUser, StoredRun } from '../fixtures/stored-run';

async function completedWith(findings: Finding[]) {
  const run = await StoredRun.planned([plannedGroup('gold')], [plannedUser('ann', ['gold'])]);
  return (await (await run.find(findings)).migrate()).complete();
}

const ofOtherIdp = (count: number, prefix: string, detail: string) =>
  Array.from({ length: count }, (_, index): Finding => ({
    code: 'other-idp',
    type: 'user',
    id: prefix + index,
    detail,
  }));

test('a ready page names a user of another IdP who stays stored, among many who do not', async () => {
  const others = [...ofOtherIdp(3, 'a', 'old'), ...ofOtherIdp(600, 'outsider-'.repeat(30), 'old')];
  const page = await (
    await completedWith([...others, ...ofOtherIdp(1, 'partner', 'stays stored in gold')])
  ).report('html');
  expect(page).toContain('The site is ready if 1 identity may stay local or stored');
  expect(page).toContain('Users of other IdPs: partner0: stays stored in gold.');
});

test('a ready page counts everyone who stays stored, also beyond those that it lists', async () => {
  const page = await (await completedWith(ofOtherIdp(700, 'partner', 'stays stored in gold'))).report('html');
  expect(page).toContain('The site is ready if 700 identities may stay local or stored');
  expect(page).toContain('and 690 more in the CSV report');
});

test("a page is not ready once another run's validation of the site has failed", async () => {
  const run = await completedWith([]);
  expect(await run.report('html')).toContain('Ready for Data Synchronization');

  const at = run.run.at + 1;
  const failure = { kind: 'refused', code: 'access-lost', message: 'Locked out.' } as const;
  await run.site().recordValidation({
    runId: 'run-other',
    startedAt: at,
    endedAt: at,
    failure,
    afterRepair: false,
    hasUnlinkedTwin: false,
  });
  const page = await run.report('html');
  expect(page).not.toContain('Ready for Data Synchronization');
  expect(page).toContain('Migrated, but not verified');
  expect(page).toContain('aem-identity status run-other');
});
