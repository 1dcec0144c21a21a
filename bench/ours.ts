import { embeddedClient, startEmbedded } from '../cli/action-client';
import { Operator } from '../cli/operator';
import { ProgressLine } from '../cli/progress-line';
import type { RunView } from '../lib/operations/control/view';
import type { Checkpoint } from '../lib/engine/run/checkpoint';
import { decode } from '../lib/platform/storage/codec';
import type { Runtime } from '../local/runtime/runtime';
import type { Sandbox } from '../local/sandbox/sandbox';

/** A pod of the sandbox needs longer than the default wait to import all groups in one package. */
const SYNC_WAIT_SECONDS = '900';

/** The product as an operator uses it: the built actions, cold, with State's limits on. */
export class Ours {
  /** What the plan said the rest of the run would take. */
  estimatedSeconds?: number;

  private runId = '';

  private constructor(
    readonly runtime: Runtime,
    private readonly operator: Operator,
    private readonly idp: string,
  ) {}

  static async start({ info }: Pick<Sandbox, 'info'>, aemUrl: string): Promise<Ours> {
    const runtime = await startEmbedded({
      ...info.env,
      AEM_URL: aemUrl,
      AEM_IDENTITY_SYNC_WAIT_SECONDS: SYNC_WAIT_SECONDS,
    });
    return new Ours(runtime, new Operator(embeddedClient(runtime, info.env.AEM_IDENTITY_HOME)), info.idpName);
  }

  async migrate(): Promise<void> {
    ({ runId: this.runId } = await this.operator.plan({ idp: this.idp }));
    this.estimatedSeconds = (await this.reach('planned')).estimate?.seconds;
    await this.operator.ask('apply', this.runId);
    await this.reach('awaiting-cutover');
    await this.operator.ask('cutover', this.runId);
    await this.reach('completed');
  }

  async rollBack(): Promise<void> {
    await this.operator.ask('rollback', this.runId);
    await this.reach('rolled-back');
  }

  /** The time spent on batches so far, by phase. What the total has beyond that went on invocations and waiting. */
  async phaseSeconds(): Promise<Record<string, number>> {
    const { stateEndpoint, namespace, apiKey } = this.runtime;
    const headers = { authorization: `Basic ${Buffer.from(apiKey).toString('base64')}` };
    const seconds: Record<string, number> = {};
    for (let seq = 0; ; seq++) {
      const answer = await fetch(`${stateEndpoint}/containers/${namespace}/data/run.${this.runId}.checkpoint.${seq}`, {
        headers,
      });
      if (answer.status === 404) return seconds;
      const { event } = decode(await answer.text()) as Checkpoint;
      if (event.type === 'batch') seconds[event.phase] = (seconds[event.phase] ?? 0) + event.ms / 1000;
    }
  }

  private async reach(status: RunView['status']): Promise<RunView> {
    const line = new ProgressLine();
    const run = await this.operator.follow(this.runId, (summary) => line.show(summary));
    line.clear();
    if (run.status !== status || run.stop)
      throw new Error(`The run is ${run.status}, not ${status}. ${run.stop?.message ?? ''}`);
    return run;
  }
}
