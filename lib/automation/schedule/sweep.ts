import { SCHEDULER } from '../../engine/run/request';
import { describeObstacle, findObjection, findObstacle, findPrecedent } from './precedent';
import type { Round } from './round';
import { hoursHavePassed } from '../../platform/settings/schedule';
import { LIFTING_AN_OBJECTION, startUnattended } from './unattended';

/** Repeats the last completed run when it is due, which picks up the local users created since. */
export async function sweep(round: Round): Promise<void> {
  const { schedule, notes, open } = round;
  const through = schedule.sweep;
  if (through === 'off' || (through !== 'plan' && !open)) return;
  const { runs } = round.roster;
  const precedent = findPrecedent(runs);
  const last = runs.find((run) => run.origin.startedBy !== 'operator' || run === precedent);
  if (last && !hoursHavePassed(schedule.sweepHours, last.origin.createdAt)) return;

  const obstacle = findObstacle(runs);
  const objection = findObjection(runs) ?? (precedent ? undefined : 'no run has completed');
  if (obstacle) {
    notes.add({
      code: 'sweep-waits',
      runId: obstacle.runId,
      message: `The sweep waits: ${describeObstacle(obstacle)}.`,
    });
  } else if (objection !== undefined) {
    notes.warn({
      code: 'sweep-declined',
      message: `No sweep was started, since ${objection}; ${LIFTING_AN_OBJECTION}.`,
    });
  } else {
    const runId = await startUnattended(round, SCHEDULER, through);
    notes.add({
      code: 'sweep-started',
      runId,
      message: `Run ${runId} sweeps for new local users, up to and including ${through}.`,
    });
  }
}
