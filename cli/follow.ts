import type { RunSummary, RunView } from '../lib/operations/control/view';
import { Failure, isFailure } from '../lib/platform/failure';
import { retry, retryDelayMs } from '../lib/platform/http/retry';
import type { ActionClient } from './action-client';
import { mayPass } from './invoker';

/** How many times in a row the command restarts a run that stalls while the command follows it. */
const MAX_REVIVALS = 3;
/** How long a command waits for a VPN, a proxy or Runtime to come back. */
const PATIENCE_MINUTES = 15;

export interface Watcher {
  onProgress?: (run: RunSummary) => void;
  /** The run could not be seen just now, and the command is about to ask again. */
  onTrouble?: (failure: Failure) => void;
}

/** Waits until the run has stopped working, and restarts the run if it stalls. */
export async function followRun(client: ActionClient, runId: string, by: string, watcher: Watcher): Promise<RunView> {
  const control = <T>(operation: string, params: object = {}): Promise<T> =>
    outlastTrouble(client, runId, watcher, async () =>
      client.invoke<T>('control', { operation, runId, deadSince: await client.deadSince(), ...params }),
    );
  let revivals = 0;
  let stalledAt: string | undefined;
  for (;;) {
    const run = await control<RunSummary>('status', { brief: true });
    if (!run.active) return control('status');
    watcher.onProgress?.(run);
    if (run.stalled) {
      const position = JSON.stringify([run.progress?.step, run.progress?.done, run.counts]);
      revivals = position === stalledAt ? revivals + 1 : 1;
      stalledAt = position;
      if (revivals > MAX_REVIVALS) throw stalled(run);
      await control('revive', { by });
    }
    await client.nap(run.progress?.waiting !== undefined);
  }
}

async function outlastTrouble<T>(
  { isRemote }: ActionClient,
  runId: string,
  watcher: Watcher,
  call: () => Promise<T>,
): Promise<T> {
  if (!isRemote) return call();
  const giveUpAt = Date.now() + PATIENCE_MINUTES * 60_000;
  try {
    return await retry(call, (error, attempts) => {
      if (!mayPass(error) || Date.now() >= giveUpAt) return undefined;
      watcher.onTrouble?.(error);
      return retryDelayMs(attempts + 1);
    });
  } catch (error) {
    if (!isFailure(error) || error.kind !== 'failed') throw error;
    const cause = mayPass(error) ? `There was no news of run ${runId} for ${PATIENCE_MINUTES} minutes. ` : '';
    const effect = `The run goes on without this command; \`aem-identity status ${runId}\` shows where it is.`;
    throw new Failure('failed', error.code, `${cause}${error.message} ${effect}`);
  }
}

function stalled({ runId, progress, status }: RunSummary): Failure {
  const cause = `Run ${runId} is stalled: its action keeps dying in "${progress?.step ?? status}"`;
  return new Failure('failed', 'stalled', `${cause}; see the action log, then \`aem-identity resume ${runId}\`.`);
}
