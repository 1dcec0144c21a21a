import { stampOf } from '../../engine/plan/spec';
import { without } from '../../engine/plan/tables';
import { fatesOf, membershipKey } from '../../engine/run/journal';
import type { Work } from '../../engine/run/phase';
import type { OpenRun } from '../../engine/run/site';
import { isUndoing } from '../../engine/run/state';
import { askInFull } from '../../platform/aem/in-full';
import { coveredRuns, coveredTwins, validationOf } from './coverage';
import { isConverted } from './judge-user';
import { findSuspects, type Examined, type Oddity } from './oddities';
import type { Problem } from './problem';

/** Everything about these users that breaks the rules in docs/safety.md, and that no lasting evidence explains. */
export async function findProblems(work: Work, subject: OpenRun, users: Examined[]): Promise<Problem[]> {
  const isWatched = (await validationOf(work)).watchedRuns?.includes(subject.run.runId) ?? false;
  // The runs' own timestamps matter only where a sync can explain a difference.
  const maySync = subject.run.state.status === 'cancelled' || subject.run.reach['hand-over'] !== undefined;
  const ownStamps = maySync ? await work.site.ownStamps() : [];
  const suspects = await findSuspects(subject, users, { ownStamps, isWatched });
  const withoutReason = await withoutEvidence(work, subject, suspects);
  const unexplained = await withoutOthersNames(work, await withoutLaterPlans(work, subject, withoutReason));
  const { acceptedPrincipals } = await coveredTwins(work);
  return [
    ...unexplained.map((oddity) => ({ ...asProblem(oddity), isRevokedByIdp: oddity.isRevokedByIdp })),
    ...users.flatMap((user) => conversionProblems(subject, user, acceptedPrincipals)),
    ...(isWatched ? users.flatMap((user) => remainsOfRun(subject, user)) : []),
  ];
}

async function withoutEvidence({ aem, pods, site }: Work, { plan }: OpenRun, suspects: Oddity[]): Promise<Oddity[]> {
  if (suspects.length === 0) return [];
  const question = {
    policy: plan.spec.policy,
    since: plan.spec.createdAt,
    ...(await site.syncClues(plan.spec.policy.idp)),
  };
  const memberships = suspects.map(({ user, group }) => ({ user, group }));
  const [here = [], ...elsewhere] = await Promise.all(
    [aem, ...pods.filter((pod) => pod !== aem)].map((pod) =>
      askInFull(memberships, (items) => pod.findEvidence({ ...question, items })),
    ),
  );
  // The record of a revocation is synchronized separately from the user, so another pod may have the record first.
  const evidence = here.map((own, index) => (elsewhere.some((onPod) => onPod[index] === 'revoked') ? 'revoked' : own));
  return suspects.flatMap((suspect, index): Oddity[] => {
    if (evidence[index] !== 'revoked-by-idp') return evidence[index] === null ? [suspect] : [];
    // A sync explains that a name is gone. It does not explain a name without effect, or a stored member.
    return [suspect.sign === 'stored' || suspect.isBroken ? suspect : { ...suspect, isRevokedByIdp: true }];
  });
}

/** Leaves out a member who is stored again, or was restored, once a later run has been applied to that member. */
async function withoutLaterPlans(work: Work, subject: OpenRun, suspects: Oddity[]): Promise<Oddity[]> {
  const mayBeTakenUp = ({ sign, fate }: Oddity): boolean => sign === 'stored' || fate === 'restored';
  const open = new Set(suspects.filter(mayBeTakenUp).map(membershipKey));
  // A run that finds every name in place writes nothing until its cut-over, so no validation covers it yet.
  for (const { run, plan } of open.size > 0 ? (await work.site.survey()).runs : []) {
    const isGoingOn = run.state.status !== 'cancelled' && !isUndoing(run.state);
    if (!run.claimed || plan.spec.createdAt <= subject.plan.spec.createdAt) continue;
    // A later run that was cancelled or undone leaves the member stored. That is wrong only after this run's cut-over.
    if (!isGoingOn && !isUndoing(subject.run.state)) continue;
    for (const key of (await fatesOf(run, plan, open)).keys()) open.delete(key);
  }
  return suspects.filter((suspect) => !mayBeTakenUp(suspect) || open.has(membershipKey(suspect)));
}

/** A name is correct if any run has removed the stored membership that the name replaces. */
async function withoutOthersNames(work: Work, suspects: Oddity[]): Promise<Oddity[]> {
  const lingering = new Set(suspects.filter(({ sign }) => sign === 'lingering').map(membershipKey));
  for (const { run, plan } of lingering.size > 0 ? await coveredRuns(work) : []) {
    for (const [key, fate] of await fatesOf(run, plan, lingering)) if (fate === 'migrated') lingering.delete(key);
  }
  return suspects.filter((suspect) => suspect.sign !== 'lingering' || lingering.has(membershipKey(suspect)));
}

function asProblem({ user, group, sign, isBroken, examined: { planned, found } }: Oddity): Problem {
  if (sign === 'stored') return { kind: 'removal', code: 'member-stored-again', user, group, detail: [group] };
  if (sign === 'nameless') return { kind: 'name', code: 'name-lost', user, group, detail: [group] };
  if (sign === 'lingering') return { kind: 'gain', code: 'revocation-ignored', user, group, detail: [group] };
  // A user who lacks no principal still has the group, through another group that is nested in it.
  const lacksNothing = !isBroken && without(planned.principals, found.principals).length === 0;
  return { kind: 'loss', code: lacksNothing ? 'name-lost' : 'access-lost', user, group, detail: [group] };
}

function conversionProblems({ run, plan }: OpenRun, examined: Examined, acceptedPrincipals: string[]): Problem[] {
  const { planned, conversion, found } = examined;
  if (!conversion || isUndoing(run.state)) return [];
  const user = planned.id;
  if (!isConverted(found.state, plan.spec)) return [{ kind: 'conversion', code: 'conversion-missing', user }];
  const hadBefore = conversion.prior.names ? planned.principals : [];
  return without(found.automatic ?? [], [...acceptedPrincipals, ...hadBefore]).map((principal) => ({
    kind: 'gain',
    code: 'access-gained',
    user,
    principal,
    detail: [principal],
  }));
}

/** A user whom a rollback has completely reverted must not have the run's timestamps. */
function remainsOfRun({ plan: { spec } }: OpenRun, { planned, reversion, found }: Examined): Problem[] {
  const isStamped = [stampOf(spec), spec.createdAt].map(Date.parse).includes(Date.parse(found.state.lastSynced ?? ''));
  return reversion?.isWhole && isStamped ? [{ kind: 'reversion', code: 'conversion-remains', user: planned.id }] : [];
}
