import { formatSarif } from '../../../../lib/workstation/scan/sarif-report';
import { scanProject } from '../../../../lib/workstation/scan/scan-project';
import { formatText } from '../../../../lib/workstation/scan/text-report';
import { LOCAL_USER, scan, writeProject } from './project';

const notificationsOf = (sarif: any) => sarif.runs[0].invocations[0].toolExecutionNotifications;

it.each(['it.tests', 'ui.tests', 'shop.it.tests'])(
  'skips the test module %s unless tests are included',
  async (module) => {
    const files = { [`${module}/src/main/java/LoginIT.java`]: LOCAL_USER };
    expect(await scan(files)).toEqual([]);
    expect(await scan(files, { includeTests: true })).toHaveLength(1);
  },
);

it.each([{}, { 'pom.xml': '<project/>', 'compose.yaml': 'services: {}', 'run.sh': 'ls' }])(
  'does not call a folder clean in which nothing was read (%#)',
  async (files) => {
    const report = await scanProject(writeProject(files));
    expect(report).toMatchObject({ outcome: 'nothing-read', findings: [] });
    expect(formatText(report)).toEqual([expect.stringContaining('No file of an AEM project was read')]);
    expect(notificationsOf(formatSarif([], '.', '1', report))).toMatchObject([{ level: 'warning' }]);
  },
);

it('lists what it skipped that may matter, in every format', async () => {
  const matters = {
    'bin/A.java': LOCAL_USER,
    'core/Signup.kt': 'users.createUser(id, null)',
    'libs/members.zip': 'PK',
    'seed.sh': 'curl -FcreateUser= $AEM/libs/granite/security/post/authorizables',
  };
  const harmless = {
    'core/A.java': 'class A {}',
    'core/B.kt': 'class B',
    'gradle/gradle-wrapper.jar': 'PK',
    'core/src/main/resources/sample.zip': 'PK',
  };
  const pom = '<module>shop</module><!-- <module>old</module> --><module>it.tests</module>';
  const report = await scanProject(writeProject({ ...matters, ...harmless, 'site/pom.xml': pom }));

  const expected = ['bin', 'core/Signup.kt', 'libs/members.zip', 'seed.sh', 'site/shop'];
  expect(report).toMatchObject({ outcome: 'incomplete', skipped: expected.map((file) => ({ file })) });
  expect(formatText(report)).toEqual(expect.arrayContaining(expected.map((file) => `  ${file}`)));
  expect(formatText(report).at(-1)).toBe(
    'Scanned 1 file: no change found in what was checked, 5 skipped that may matter.',
  );
  expect(notificationsOf(formatSarif([], '.', '1', report))).toHaveLength(5);
});

it.each([
  ['/home/groups', 'incomplete'],
  ['/apps/shop', 'clean'],
])('takes a filter for %s in a POM as %s', async (root, outcome) => {
  const pom = `<filters><filter><root>${root}</root></filter></filters>`;
  expect(await scanProject(writeProject({ 'pom.xml': pom, 'A.java': 'class A {}' }))).toMatchObject({ outcome });
});

it('says "nothing to change" when all was checked', async () => {
  const report = await scanProject(writeProject({ 'A.java': 'class A {}' }));
  expect([report.outcome, ...formatText(report)]).toEqual(['clean', 'Scanned 1 file: nothing to change.']);
});
