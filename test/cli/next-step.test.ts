import { nextStepFor } from '../../cli/next-step';

const failure = { kind: 'refused', code: 'name-lost', message: '' };
const REPAIRABLE = {
  status: 'completed',
  validationFailure: failure,
  repair: { dryRun: true, twinsNested: 1, usersRepaired: 0 },
};
const COMPARED = { status: 'completed', verified: true, handover: { dryRun: true } };

test.each([
  [{ status: 'planned' }, 'apply run-1'],
  [{ status: 'blocked', idp: "Corp's IdP" }, `plan --idp 'Corp'\\''s IdP'`],
  [{ status: 'running', active: true }, 'status run-1'],
  [{ status: 'running', active: true, stalled: true }, 'resume run-1'],
  [{ status: 'awaiting-cutover' }, 'cutover run-1'],
  [{ status: 'awaiting-cutover', validationFailure: failure }, 'validate'],
  [{ status: 'failed', validationFailure: failure }, 'resume run-1'],
  [{ status: 'completed', verified: false }, 'validate'],
  [{ status: 'completed', verified: true }, 'report run-1 --output report.html'],
  [REPAIRABLE, 'validate'],
  [COMPARED, 'report run-1 --output report.html'],
  [{ status: 'cancelled', stands: true }, 'rollback run-1'],
  [{ status: 'cancelled', stands: false }, 'plan --idp corp'],
  [{ status: 'completed', expired: true }, 'forget run-1'],
])('after %j comes `%s`', (run, command) => {
  expect(nextStepFor({ runId: 'run-1', idp: 'corp', ...run } as never)[0]).toBe(command);
});

test.each([
  [{ status: 'blocked' }, 'as typed'],
  [REPAIRABLE, 'as typed'],
  [COMPARED, 'as typed'],
  [{ ...COMPARED, handover: { dryRun: true, isRefused: true } }, 'as typed --dry-run'],
])("after %j comes the operator's own command", (run, command) => {
  expect(nextStepFor(run as never, 'as typed')[0]).toBe(command);
});

test.each([
  [true, /covers everyone unless/],
  [false, /^starts a new run$/],
])('a new plan says whether it loses exclusions (%s)', (exclusions, effect) => {
  expect(nextStepFor({ status: 'rolled-back', idp: 'corp', scope: { exclusions } } as never)[1]).toMatch(effect);
});
