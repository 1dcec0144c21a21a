import { Acceptances, SYNC_KINDS } from '../../engine/history/acceptances';
import { judgeUsers, openInquiry } from '../../engine/history/inquiry';
import {
  exceptionsOf,
  isRemoved,
  isUndecided,
  membershipKey,
  UNEXPLAINED,
  type MembershipRecord,
} from '../../engine/history/journal';
import { task as newTask } from '../../engine/run/agenda';
import type { Work } from '../../engine/run/phase';
import { agendaOf } from '../../engine/run/state';
import { askInFull } from '../../platform/aem/in-full';
import { revocationsHaveArrived } from './barriers';
import { writing } from './writing';

/**
 * The first step of a rollback, so that every user always has at least one kind of membership. AEM restores each
 * membership that plainly still exists. The others are judged, and sent again in a second pass.
 */
export const restoreMembers = writing({
  route: 'restore-members',
  counts: 'membershipsRestored',
  things: 'restored member(s)',
  barrier: revocationsHaveArrived,
  header: async ({ site }) => ({ ownStamps: await site.ownStamps() }),
  retries: ['write-failed'],
  // Formats 1 and 2 did not record why a membership was not restored.
  retriesIf: (outcomes) =>
    isUndecided(outcomes) || outcomes?.some(({ code, detail }) => code === 'not-restored' && !detail) === true,
  async items(work, records) {
    const isRecorded = await Acceptances.ofMemberships(work.records);
    // If the IdP has once ended a membership, even a name that works may be no right to it.
    const needsJudge = (record: MembershipRecord): boolean =>
      work.task.isJudged ? isOpen(record) : isRecorded(record, ...SYNC_KINDS);
    const verdicts = await verdictsOn(work, records.filter(needsJudge));
    return records.map((record) => {
      const { group, user } = record;
      const verdict = verdicts.get(membershipKey(record)) ?? 'open';
      return isRemoved(record)
        ? { group, user, verdict, accepted: isRecorded(record, 'loss') || undefined }
        : undefined;
    });
  },
  async afterLastBatch(work) {
    const open = work.task.isJudged ? [] : await exceptionsOf(work, 'restore-members', isOpen);
    return open.length > 0 ? [newTask('restore-members', { isJudged: true })] : [];
  },
  written: ({ user, group, fate, restoration }) =>
    fate === 'restored'
      ? {
          change: restoration === 'restored' ? { change: 'membership-restored', user, group } : undefined,
          expectation: { expect: 'stored', user, groups: [group] },
        }
      : undefined,
});

function isOpen({ restoration }: MembershipRecord): boolean {
  return restoration === 'undecided';
}

/** By membership: `due` if it is to be restored, and otherwise why not. */
async function verdictsOn(work: Work, memberships: MembershipRecord[]): Promise<Map<string, string>> {
  const { run, plan, site, aem, pods } = work;
  if (memberships.length === 0) return new Map();
  const ids = [...new Set(memberships.map(({ user }) => user))];
  const found = await askInFull(ids, (some) => aem.findUsers(plan.spec.policy, some));
  const inquiry = await openInquiry(site, pods, plan.spec.policy, work);
  const { judged } = await judgeUsers(
    inquiry,
    found.filter((user) => user !== null),
  );
  const lost = agendaOf(run.state)?.restoreAll ? 'due' : UNEXPLAINED;
  const verdicts = { stands: 'due', lost, gained: 'revoked', unfounded: 'revoked' };
  return new Map(
    judged.flatMap(({ now, history, rulings }) =>
      rulings.map(({ standing }) => [
        membershipKey({
          user: history.find(({ runId }) => runId === run.runId)?.user.id ?? now.id,
          group: standing.group,
        }),
        standing.status === 'ended' ? standing.why : verdicts[standing.status],
      ]),
    ),
  );
}
