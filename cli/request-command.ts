import { Args, Flags } from '@oclif/core';
import type { Asked } from '../lib/operations/control/ask';
import type { RunView } from '../lib/operations/control/view';
import type { RequestKind } from '../lib/engine/run/request';
import { OperatorCommand, shortfallOf } from './operator-command';

export const RUN_HELP = "a run's ID, the start of its ID, or `latest` for the newest run that an operator has planned";

export const RUN_ARGUMENT = {
  run: Args.string({ description: RUN_HELP, required: true, ignoreStdin: true }),
};

export const MAX_RATE_FLAG = {
  'max-rate': Flags.integer({
    description: 'handle at most this many identities or memberships per second; 0 means no limit',
    min: 0,
  }),
};

export const PODS_FLAG = {
  pods: Flags.integer({ description: 'how many publish pods must answer; with fewer, the work stops', min: 1 }),
};

/** The flags of every command that makes a run start or continue its work. */
export const WORK_FLAGS = { ...MAX_RATE_FLAG, ...PODS_FLAG };

export function workOptions(flags: { 'max-rate'?: number; pods?: number }): { maxRate?: number; pods?: number } {
  return { maxRate: flags['max-rate'], pods: flags.pods };
}

/** A command that makes one request to a run, and returns when the run has stopped working. */
export abstract class RequestCommand extends OperatorCommand {
  protected request(
    kind: RequestKind,
    given: string,
    wanted: RunView['status'][],
    options: object = {},
  ): Promise<RunView> {
    return this.operateOn(given, async (operator, runId) => {
      const asked = await operator.ask(kind, runId, options);
      const run = await this.follow(operator, runId);
      return this.conclude(run, isFulfilled(kind, asked, run) ? undefined : shortfallOf(run, wanted));
    });
  }
}

/** Whether the request is fulfilled. That can be so although the run has stopped. */
function isFulfilled(kind: RequestKind, asked: Asked, run: RunView): boolean {
  if (kind === 'pause' && run.status === 'paused') return true;
  const hadHappenedBefore = asked.already && !asked.active;
  // A stop in some later work, such as a cut-over, does not fail a repeated `apply`.
  const stoppedInThisWork = run.stop !== undefined && run.goal === kind;
  return hadHappenedBefore && !stoppedInThisWork;
}
