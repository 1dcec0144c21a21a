import { Args } from '@oclif/core';
import type { Asked } from '../lib/operations/control/ask';
import type { EmptySite } from '../lib/operations/control/site-request';
import type { RunView } from '../lib/operations/control/view';
import type { FailureRecord } from '../lib/platform/failure';
import { OperatorCommand } from './operator-command';
import { describeNext, PLAN } from './next-step';
import { RUN_HELP } from './request-command';

export const OPTIONAL_RUN_ARGUMENT = {
  run: Args.string({
    description: `${RUN_HELP}; without it, every run whose changes are in AEM`,
    ignoreStdin: true,
  }),
};

const INTERRUPTED: FailureRecord = {
  kind: 'refused',
  code: 'paused',
  message: 'The validation was interrupted; ask for it again.',
};

/** A command that ends with a validation of the site. */
export abstract class SiteCommand extends OperatorCommand {
  /** A `dryRun` succeeds once it has said what it would do, although the site is not verified until that is done. */
  protected askSite(
    kind: 'validate' | 'repair',
    given: string | undefined,
    options: { dryRun?: boolean } & Record<string, unknown>,
    again?: (runId: string | undefined) => string,
  ): Promise<RunView | EmptySite> {
    return this.operate(async (operator) => {
      const runId = given === undefined ? undefined : await this.findRun(operator, given);
      let asked = await operator.askSite(kind, runId, options);
      if ('runId' in asked && asked.already) {
        // The current validation began before this request, so it may have missed the latest changes.
        await this.follow(operator, asked.runId);
        asked = await operator.askSite(kind, runId, options);
      }
      if (!('runId' in asked)) {
        this.print(`No run has changes in this AEM, so there is nothing to ${kind}.`, ...describeNext(PLAN));
        return asked;
      }
      const run = await this.follow(operator, asked.runId);
      if (!hasEnded(asked, run)) return this.conclude({ ...run, verified: false }, INTERRUPTED);
      const isDryRunDone = options.dryRun === true && !hasBrokenOff(run);
      return this.conclude(
        run,
        isDryRunDone ? undefined : (run.validationFailure ?? (run.verified ? undefined : (run.stop ?? INTERRUPTED))),
        again?.(runId),
      );
    });
  }
}

function hasEnded({ askedAt }: Asked, { validatedAt = '' }: RunView): boolean {
  return validatedAt >= askedAt;
}

/** A validation that has reached its end fails with the code of one of its findings. */
export function hasBrokenOff({ validationFailure: failure, findingCounts }: RunView): boolean {
  return failure !== undefined && !findingCounts.some(({ code }) => code === failure.code);
}
