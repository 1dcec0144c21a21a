import { runFloor, runGuideProcedure } from '../local/sandbox/comparison';
import { inArena, type Arena } from './arena';
import type { Figures } from './figures';
import { OursApart } from './ours-apart';
import type { Scenario } from './scenarios';

export function timeGuide(scenario: Scenario): Promise<number> {
  return inArena('guide', scenario, (arena) => timeProcedure(runGuideProcedure, scenario, arena));
}

export function timeFloor(scenario: Scenario): Promise<number> {
  return inArena('floor', scenario, (arena) => timeProcedure(runFloor, scenario, arena));
}

/** On several pods, a procedure has ended when its last package has arrived. */
async function timeProcedure(procedure: typeof runFloor, { latency }: Scenario, arena: Arena): Promise<number> {
  const { sandbox, proxy } = arena;
  // Without latency to add, the proxy would only tax the contender that makes the most requests.
  const seconds = await procedure(sandbox, { url: latency > 0 ? proxy.url : sandbox.pod(1).url });
  const sentAt = performance.now();
  await sandbox.sync.settled();
  const syncSeconds = (performance.now() - sentAt) / 1000;
  await arena.judge('migrated');
  return seconds + syncSeconds;
}

/** The figures of a run, and where its time went. */
export interface Profile extends Omit<Figures, 'guideSeconds' | 'floorSeconds'> {
  estimatedSeconds?: number;
  phaseSeconds: Record<string, number>;
  rollbackPhaseSeconds?: Record<string, number>;
  aemSeconds: Record<string, number>;
}

export function timeOurs(scenario: Scenario, withRollback: boolean): Promise<Profile> {
  return inArena('ours', scenario, async (arena) => {
    const { sandbox, proxy } = arena;
    const ours = new OursApart();
    try {
      const run = await ours.carryOut({ task: 'migrate', info: sandbox.info, aemUrl: proxy.url });
      const syncSeconds = scenario.pods > 1 ? sandbox.sync.busySeconds : undefined;
      const aemSeconds = { ...proxy.timings.byRoute };
      await arena.judge('migrated');
      const rollback = withRollback ? await ours.carryOut({ task: 'roll-back' }) : undefined;
      if (rollback) await arena.judge('restored');
      const { peakActionMegabytes, peakCliMegabytes } = rollback ?? run;
      return {
        totalSeconds: run.seconds,
        syncSeconds,
        estimatedSeconds: run.estimatedSeconds,
        rollbackSeconds: rollback?.seconds,
        stateBytesPerUser: run.stateBytes / scenario.users,
        peakActionMegabytes,
        peakCliMegabytes,
        longestRequestSeconds: proxy.timings.longest,
        phaseSeconds: run.phaseSeconds,
        rollbackPhaseSeconds: rollback && addedSince(run.phaseSeconds, rollback.phaseSeconds),
        aemSeconds,
      };
    } finally {
      await ours.stop();
    }
  });
}

function addedSince(before: Record<string, number>, after: Record<string, number>): Record<string, number> {
  const added = Object.entries(after).map(([phase, seconds]) => [phase, seconds - (before[phase] ?? 0)] as const);
  return Object.fromEntries(added.filter(([, seconds]) => seconds > 0));
}
