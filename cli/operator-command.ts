import type { RunView } from '../lib/operations/control/view';
import { describeFailure, type FailureRecord } from '../lib/platform/failure';
import { BaseCommand, EXIT_CODES } from './base-command';
import { describeRun } from './describe-run';
import { readEnvironment, type Environment } from './environment';
import { openActionClient } from './action-client';
import { Operator } from './operator';
import { ProgressLine } from './progress-line';

/** A command that works through the actions. */
export abstract class OperatorCommand extends BaseCommand {
  /** Connects to the actions, prints which AEM and runtime are used, and stops the embedded runtime afterwards. */
  protected async operate<T>(work: (operator: Operator) => Promise<T>, given?: Environment): Promise<T> {
    const environment = given ?? (await readEnvironment());
    const operator = new Operator(await openActionClient(environment));
    try {
      const { aemUrl } = await operator.control<{ aemUrl: string }>('about');
      this.tell(
        `Using ${aemUrl ? `AEM at ${aemUrl}` : 'no AEM (AEM_URL is not set)'} through ${operator.client.description}.`,
      );
      return await work(operator);
    } finally {
      await operator.client.close();
    }
  }

  /** Like `operate`, for a command that takes a run. `work` gets the run's whole ID. */
  protected operateOn<T>(given: string, work: (operator: Operator, runId: string) => Promise<T>): Promise<T> {
    return this.operate(async (operator) => work(operator, await this.findRun(operator, given)));
  }

  protected async findRun(operator: Operator, given: string): Promise<string> {
    const runId = await operator.findRun(given);
    if (runId !== given) this.tell(`'${given}' is run ${runId}.`);
    return runId;
  }

  /** Shows progress until the run has stopped working. Ctrl-C pauses the run, and a second Ctrl-C exits at once. */
  protected async follow(operator: Operator, runId: string): Promise<RunView> {
    const line = new ProgressLine();
    const pause = (): void => {
      line.clear();
      this.tell('Pausing after the current batch. Press Ctrl-C again to leave at once; nothing is lost either way.');
      stopListening();
      operator.ask('pause', runId).catch((error: unknown) => this.tell(describeFailure(error).message));
    };
    const stopListening = (): void => void process.off('SIGINT', pause).off('SIGTERM', pause);
    process.on('SIGINT', pause).on('SIGTERM', pause);
    try {
      return await operator.follow(
        runId,
        (run) => line.show(run),
        ({ message }) => line.showText(`The run goes on, and this command keeps asking for it. ${message}`),
      );
    } finally {
      stopListening();
      line.clear();
    }
  }

  /**
   * Prints a run. If the run did not reach its goal, the reason decides the exit code. `nextStepFor` explains `again`.
   */
  protected conclude(run: RunView, shortfall: FailureRecord | undefined, again?: string): RunView {
    this.print(...describeRun(run, { plannedFindings: run.goal === 'plan', again }));
    if (shortfall) {
      this.tell(shortfall.message);
      process.exitCode = EXIT_CODES[shortfall.kind];
    }
    return run;
  }
}

/** Why a run is not in one of the wanted states; undefined if it is. */
export function shortfallOf(run: RunView, wanted: RunView['status'][]): FailureRecord | undefined {
  if (run.stop || wanted.includes(run.status)) return run.stop;
  return {
    kind: 'refused',
    code: run.status,
    message: `Run ${run.runId} is ${run.status}, at someone else's request.`,
  };
}
