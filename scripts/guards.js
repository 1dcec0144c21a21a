const STEPS = 'aem/migration/src/main/java/dev/aemidentity/migration/steps';

/**
 * The checks that keep a verdict true and a repair harmless. Each has its code, the replacement that disables it, and
 * the test that must then fail.
 */
const GUARDS = [
  {
    name: "Oak must confirm what several twins' names give",
    file: 'aem/service/src/main/java/dev/aemidentity/rules/Principals.java',
    code: '.equals(sum)',
    without: ' != null',
    test: 'PlainTwinsTest',
  },
  {
    name: 'A hint of a membership is checked',
    file: 'aem/migration/src/main/java/dev/aemidentity/migration/reading/HintedMembers.java',
    code: '.equals(reference)',
    without: ' != null',
    test: 'HintedMembersTest',
  },
  {
    name: 'Each kind of change has a witness',
    file: `${STEPS}/Witnesses.java`,
    code: 'kindsSeen.addAll(kindsOfChange)',
    without: 'witnesses.isEmpty()',
    test: 'WitnessesTest',
  },
  {
    name: 'A run at work is not verified',
    file: 'lib/engine/run/verdict.ts',
    code: '!isActive(run) && !podsDiffer',
    without: '!podsDiffer',
    test: 'test/lib/engine/run/verdict.test.ts',
  },
  {
    name: 'One error is enough',
    file: 'lib/engine/run/verdict.ts',
    code: 'if (!errors[0]) return',
    without: 'if (!errors[0] || errors[0].count <= 25) return',
    test: 'test/lib/engine/run/verdict.test.ts',
  },
  {
    name: "The scheduler does not lift an operator's pause",
    file: 'lib/engine/run/acknowledge.ts',
    code: "state.status === 'paused' && !state.automatic);",
    without: 'false);',
    test: 'test/lib/engine/run/acknowledge.test.ts',
  },
  {
    name: 'An unattended repair gives no names back',
    file: 'lib/automation/schedule/revalidate.ts',
    code: 'twinsOnly: true',
    without: 'twinsOnly: false',
    test: 'test/lib/automation',
  },
  {
    name: 'A loss without evidence is an error',
    file: 'lib/phases/validation/user-problems.ts',
    code: 'evidence[index] === null ? [suspect] : []',
    without: '[]',
    test: 'test/e2e/site-life.test.ts',
  },
  {
    name: 'A validation covers every run whose changes stand',
    file: 'lib/phases/validation/coverage.ts',
    code: 'other.run.runId !== run.runId && isCovered(other.run)',
    without: 'other.run.runId === undefined',
    test: 'test/e2e/verdict.test.ts',
    title: 'fails the validation of either run',
  },
  {
    name: 'A stale plan is refused',
    file: 'lib/phases/migration/stale-plan.ts',
    code: '    return user && !user.groups',
    without: '    return user && index < 0 && !user.groups',
    test: 'test/e2e/other-runs.test.ts',
    title: 'is stale',
  },
  {
    name: 'A stored membership stays until every pod has its name',
    file: 'lib/phases/migration/barriers.ts',
    code: "topic: 'names', missing: lag.rows",
    without: "topic: 'names', missing: []",
    test: 'test/e2e/pods.test.ts',
    title: 'a name that a pod loses after the last validation',
  },
  {
    name: 'A run waits until every pod has its last batch',
    file: 'lib/phases/pods/deliveries.ts',
    code: 'topic, missing: lag.rows',
    without: 'topic, missing: []',
    test: 'test/e2e/pods.test.ts',
    title: 'a removal that is stuck',
  },
  {
    name: 'A repair lets no stranger in',
    file: `${STEPS}/RepairTwins.java`,
    code: 'if (!strangers.isEmpty()) {',
    without: 'if (false) {',
    test: 'RepairTwinsTest',
  },
  {
    name: 'A repair undoes no revocation',
    file: `${STEPS}/RepairUsers.java`,
    code: 'evidence.of(user, id) == null',
    without: 'true',
    test: 'RepairUsersTest',
  },
  {
    name: 'A rollback keeps the name of a twin that is nested in another group',
    file: `${STEPS}/RevertUsers.java`,
    code: ' && !view.twinGivesMore(own)',
    without: '',
    test: 'RollbackTest',
  },
];

module.exports = { GUARDS };
