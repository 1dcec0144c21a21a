import { CATALOGUE } from '../../../../../lib/engine/findings/catalogue';
import type { Spec } from '../../../../../lib/engine/plan/spec';
import { judgeReadiness, judgeRun } from '../../../../../lib/operations/report/html/verdict';
import { firstCheckpoint, type Checkpoint } from '../../../../../lib/engine/run/checkpoint';
import { task } from '../../../../../lib/engine/run/agenda';
import type { Agenda } from '../../../../../lib/engine/run/state';
import type { Validation } from '../../../../../lib/engine/run/validation';
import type { Examples } from '../../../../../lib/operations/report/html/content';
import { startingPace } from '../../../../../lib/engine/run/pacing';
import { SPEC } from '../fixtures/stored-run';

const found = (byCode: object) => ({ pages: 1, byCode });
const validated = (more: Partial<Validation> = {}): Partial<Checkpoint> => ({
  validation: { pass: 1, stage: 'cutover', findings: found({}), otherRuns: [], startedAt: 0, endedAt: 0, ...more },
});
const failure = { kind: 'refused', code: 'access-lost', message: 'Not verified.' } as const;
const agenda: Agenda = { goal: 'cutover', tasks: [task('finish')], followUps: [] };

function judge(changes: Partial<Checkpoint> = {}, choices: Partial<Spec> = {}, examples: Examples = {}) {
  const done = {
    state: { status: 'completed', goal: 'cutover' },
    claimed: true,
    estimate: { seconds: 1, stateBytes: 1 },
  };
  const run = { ...firstCheckpoint('run', '', [], startingPace(0)), ...done, ...validated(), ...changes } as Checkpoint;
  const spec = { ...SPEC, ...choices };
  return { verdict: judgeRun(run, spec), readiness: judgeReadiness(run, spec, undefined, examples) };
}

test('a completed, verified run of everyone is ready', () => {
  expect(judge({ findings: found({ 'service-user': 9 }) })).toMatchObject({
    verdict: { tone: 'good', title: 'Migrated and verified' },
    readiness: { tone: 'good', title: 'Ready for Data Synchronization' },
  });
});

test('identities that stay local are a proviso', () => {
  expect(judge({ findings: found({ administrator: 2, 'disabled-user': 1 }) }).readiness).toMatchObject({
    tone: 'note',
    reason: 'The site is ready if 3 identities may stay local or stored, as listed below.',
  });
});

test.each<[string, Partial<Checkpoint>, Partial<Spec>]>([
  ['The migration is not complete', { state: { status: 'awaiting-cutover' } }, {}],
  ['The migration is not complete', { state: { status: 'rolled-back' } }, {}],
  ['Validation failed', validated({ failure }), {}],
  ['The end state is not verified', validated({ endedAt: undefined }), {}],
  ['The end state is not verified', { sideJob: { kind: 'repair', tasks: [task('repair-twins')] } }, {}],
  ['Nobody was migrated', { findings: found({ 'idp-name-unmapped': 1 }) }, {}],
  ['Some identities are not fully migrated', { findings: found({ 'idp-name-differs': 1 }) }, {}],
  ['Some identities are not fully migrated', { findings: found({ 'idp-spells-otherwise': 1 }) }, {}],
  ['The scope was narrowed', {}, { limit: 10 }],
  ['The scope was narrowed', {}, { lists: { groups: [] } }],
  ['Publish pods differ', validated({ findings: found({ 'instances-diverge': 1 }) }), {}],
  ['Some identities are not fully migrated', validated({ findings: found({ 'joined-after-plan': 1 }) }), {}],
])('the system is not ready when: %s', (title, changes, choices) => {
  const { readiness } = judge(changes, choices);
  expect(readiness.title).toBe('Not ready for Data Synchronization');
  expect(readiness.conditions.filter(({ tone }) => tone !== 'good').map((check) => check.title)).toContain(title);
});

test.each<Partial<Checkpoint>>([
  validated({ failure }),
  validated({ endedAt: undefined }),
  { state: { status: 'running', agenda } },
  { state: { status: 'failed', agenda, failure } },
  { state: { status: 'cancelled', agenda: { ...agenda, goal: 'cancel', tasks: [] } } },
  { sideJob: { kind: 'validate', tasks: [task('validate-groups')] } },
])('nothing is promised about access without a validation of the present state (%#)', (changes) => {
  expect(judge().verdict.reason).toContain('Nobody lost');
  expect(judge(changes).verdict.reason).not.toContain('Nobody lost');
});

test('the verdict owns up to a revocation that may not have taken effect', () => {
  const { verdict } = judge({ findings: found({ 'in-doubt': 2 }) });
  expect(verdict).toMatchObject({
    tone: 'note',
    reason: expect.stringMatching(/may still have a revoked membership.*2\s×\sin-doubt/),
  });
});

test.each(['administrator', 'disabled-user', 'excluded', 'stored-in-external-group', 'external-id-taken'] as const)(
  'a ready system names who stays as they are, and why: %s',
  (code) => {
    const { readiness } = judge({ findings: found({ [code]: 1 }) }, {}, { [code]: [{ id: 'ann' }] });
    expect(readiness).toMatchObject({ tone: 'note', title: 'Ready for Data Synchronization' });
    expect(readiness.conditions.at(-1)).toMatchObject({
      title: '1 identity stays local or stored',
      reason: expect.stringContaining(`${code} (ann): ${CATALOGUE[code].cause}`),
    });
  },
);

test.each(['idp-name-unmapped', 'idp-name-differs'])('a run that found only %s does not say migrated', (code) => {
  expect(judge({ findings: found({ [code]: 1 }) }).verdict).toMatchObject({
    tone: 'note',
    title: 'Completed and verified',
    reason: expect.stringContaining('Nobody was migrated'),
  });
});

test('the verdict owns up to a loss that an operator has accepted', () => {
  expect(judge().verdict.reason).not.toContain('accepted');
  expect(judge(validated({ findings: found({ accepted: 1 }) })).verdict.reason).toContain('an operator has accepted');
});

test.each(['name-kept', 'twin-kept', 'link-kept'])('a rollback with %s is not shown as whole', (code) => {
  expect(judge({ state: { status: 'rolled-back' }, findings: found({ [code]: 1 }) }).verdict).toMatchObject({
    tone: 'note',
    title: 'Partly rolled back and verified',
  });
});

test('a refused rollback has changed nothing, so the headline stays', () => {
  const refusal = {
    goal: 'rollback',
    failure: { ...failure, code: 'newer-run', message: 'Run 2 came later.' },
  } as const;
  expect(judge({ state: { status: 'completed', goal: 'cutover', refusal } }).verdict).toMatchObject({
    tone: 'good',
    title: 'Migrated and verified',
    reason: expect.stringContaining('The last rollback was refused: Run 2 came later.'),
  });
});
