import { isRemoved, membershipRecords, membershipsOf, userRecords } from '../../engine/history/journal';
import { headerOf, type Work } from '../../engine/run/phase';
import { askInFull } from '../../platform/aem/in-full';
import { isAddressable, type Expectation } from '../../platform/aem/protocol';
import { describeLag, findLag, narrow, type Lag } from '../pods/lag';
import { notArrived, skipsWaits, stillMissing, waitForSync } from '../pods/waiting';
import { namePods } from '../../platform/aem/pods';

/** The rows of the task's chunk that the next batch covers. `to` is the first row after the batch. */
export interface Span {
  from: number;
  to: number;
}

/** Says whether every pod is ready for a batch. If not, the run asks again after a pause. It throws to stop the run. */
export type Barrier = (work: Work, span: Span) => Promise<boolean>;

type Pair = { user: string; group: string };

/** Before step 1. Every pod must have the same members in the batch's groups. */
export const groupsAreAlike: Barrier = async (work, { from, to }) => {
  const rows = (await work.plan.rows('groups', work.task.chunk)).slice(from, to);
  return haveSameMembers(
    work,
    rows.filter(({ exclusion }) => exclusion === undefined).map(({ id }) => id),
  );
};

/** Before step 3. A stored membership is removed only when every pod has the user's name and the nested twin. */
export const namesAreEverywhere: Barrier = async (work, { from, to }) => {
  const { task, plan, aem, pods } = work;
  const pairs = (await plan.rows('memberships', task.chunk)).slice(from, to);
  const expectations = expecting('replaceable', pairs);
  const lag = await findLag(pods, { policy: plan.spec.policy, expectations, leader: aem, dropCaches: true });
  const what = describeLag(lag, 'name(s) or twin(s)', expectations);
  const result = await waitForSync(work, { topic: 'names', missing: lag.rows, what });
  if (result === 'over' || result === 'waiting') return result === 'over' && haveSameMembers(work, groupsOf(pairs));
  throw notArrived(work, result, what, 'If a pod has lost names or twins, run `aem-identity repair` first');
};

/** Before members are restored. Restoring would undo, on all pods, a revocation that so far only another pod has. */
export const revocationsHaveArrived: Barrier = async (work, { from, to }) => {
  const { task, plan, aem, pods } = work;
  const { policy } = plan.spec;
  const pairs = (await membershipRecords(work, task.chunk)).slice(from, to).filter(isRemoved);
  const expectations = expecting('named', pairs);
  const lag = await findLag(pods, { policy, expectations, leader: aem });
  const result = await waitForSync(work, {
    topic: 'revocations',
    missing: lag.rows,
    what: describeLag(lag, 'name(s)', expectations),
  });
  if (result === 'waiting') return false;

  for (const [pod, rows] of lag.byPod) {
    const nameless = rows.flatMap((row) => pairs[row] ?? []).map(({ user, group }) => ({ user, group }));
    const traces = await askInFull(nameless, (items) => pod.findTraces({ policy, ownStamps: [], items }));
    const revoked = nameless.find((_, at) => traces[at]?.revocation && !traces[at].revocation.supersededAt);
    if (!revoked) continue;
    const what = `the revocation of ${revoked.user} from ${revoked.group} has not reached ${namePods([aem])}`;
    throw notArrived(
      work,
      result,
      what,
      "If the revocation is lost, call the Java service's revoke again on that pod first",
    );
  }
  return haveSameMembers(work, groupsOf(pairs));
};

/** A group is synchronized as a whole. So the run's write would undo a change of members that only another pod has. */
async function haveSameMembers(work: Work, groups: string[]): Promise<boolean> {
  const { run, aem, pods } = work;
  if (skipsWaits(run)) return true;
  const digests = await Promise.all(pods.map((pod) => askInFull(groups, (some) => pod.digestMembers(some))));
  const differing = groups.flatMap((_, row) => (new Set(digests.map((onPod) => onPod[row])).size > 1 ? row : []));
  const missing = stillMissing(work, 'members', differing);
  const named = missing.slice(0, 10).map((row) => groups[row]);
  const what = `the pods have different members in ${missing.length} group(s): ${named.join(', ')}`;
  const result = await waitForSync(work, { topic: 'members', missing, what });
  if (result === 'over' || result === 'waiting') return result === 'over';
  const remedy = `If a change was lost, make it again first. With --skip-wait, every pod gets the members of ${namePods([aem])}`;
  throw notArrived(work, result, what, remedy);
}

function groupsOf(pairs: Pair[]): string[] {
  return [...new Set(pairs.map(({ group }) => group))];
}

/** Before names and twins are removed. Every pod must have the restored members, including this run's own pod. */
export const membersAreEverywhere: Barrier = async (work, { from, to }) => {
  const { run, task, plan, pods } = work;
  if (!run.reach['remove-members']) return true;
  const pairs = (await userRecords(work, task.chunk))
    .slice(from, to)
    .flatMap(({ user: { id }, groups }) => (isAddressable(id) ? groups.map((group) => ({ user: id, group })) : []));
  const expectations = expecting('independent', pairs);
  const dependent = await findLag(pods, { policy: plan.spec.policy, expectations, dropCaches: true });

  // Someone who was removed from the group during the hold depends on the name too, and is meant to lose it.
  const records = await membershipsOf(work, new Set(dependent.rows.flatMap((row) => pairs[row]?.user ?? [])));
  const isRestored = ({ user = '', group }: Partial<Pair> = {}): boolean =>
    records.get(user)?.some((record) => record.group === group && record.fate === 'restored') ?? false;
  const lag = narrow(dependent, (row) => isRestored(pairs[row]));
  const what = describeLag(lag, 'restored member(s)', expectations);
  const result = await waitForSync(work, { topic: 'restored', missing: lag.rows, what });
  if (result === 'over' || result === 'waiting') return result === 'over';
  if (result === 'stalled' && !skipsWaits(run))
    throw notArrived(work, result, what, 'With --skip-wait, the members are stored on each pod directly');
  const stored = await storeAgain(work, pairs, lag);
  if (stored !== 'refused') return stored === 'revoked';
  throw notArrived(work, result, what, 'A pod refuses to store the members, and its error.log says why');
};

/**
 * Stores restored members again, after another pod's old copy of the group has removed them, or while Data
 * Synchronization is down. These users still have the group through the name, so nobody gains access. It writes to one
 * pod at a time, so that these writes do not overwrite each other.
 */
async function storeAgain(work: Work, pairs: Pair[], { byPod }: Lag): Promise<'stored' | 'revoked' | 'refused'> {
  const { plan, site, size } = work;
  for (const [pod, rows] of byPod) {
    const due = rows.slice(0, size).flatMap((row) => pairs[row] ?? []);
    const { changed, outcomes } = await pod.write('repair-users', {
      ...headerOf(work),
      ...(await site.syncClues(plan.spec.policy.idp)),
      items: due.map(({ user, group }) => ({ user, lost: [group], asStored: true })),
    });
    const repaired = outcomes.filter(({ code }) => code === 'user-repaired').flatMap(({ index }) => due[index] ?? []);
    if (!work.run.pods?.areStalled)
      work.report(
        repaired.map(({ user, group }) => ({ code: 'restored-again', id: user, type: 'user', detail: group })),
      );
    if (changed > 0) return 'stored';
    if (outcomes.length > 0 || due.length < rows.length) return 'refused';
  }
  return 'revoked';
}

function expecting(expect: Expectation['expect'], pairs: Pair[]): Expectation[] {
  return pairs.map(({ user, group }) => ({ expect, user, groups: [group] }));
}
