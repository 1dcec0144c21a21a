import type { RunView } from '../../../lib/operations/control/view';
import type { RequestKind } from '../../../lib/engine/run/request';
import { isFailure } from '../../../lib/platform/failure';
import { savesCheckpoint } from '../fault-rig';
import type { Rig } from '../rig';

/** The operator's side of a command: asks, waits for the run to rest, and starts a chain again that has died. */
export class Desk {
  /** Only a chain is made to die, never the operator's own request. */
  isChainRunning = false;

  constructor(private readonly rig: Rig) {}

  /** Undefined if the request is refused, or if the site has no run that could answer it. */
  async ask(kind: RequestKind, runId?: string, options: object = {}): Promise<RunView | undefined> {
    const asked = await this.rig.operator.ask(kind, runId, options).catch(unlessRefused);
    return asked?.runId === undefined ? undefined : this.awaitRest(asked.runId);
  }

  async forget(runId: string): Promise<boolean> {
    return (await this.rig.operator.control('forget', { runId, confirm: true }).catch(unlessRefused)) !== undefined;
  }

  async awaitRest(runId: string): Promise<RunView> {
    const { operator } = this.rig;
    for (;;) {
      this.isChainRunning = true;
      const view = await this.rig.quiet({ runId });
      this.isChainRunning = false;
      if (!view.active) return view;
      await operator.control('revive', { runId, deadSince: await operator.client.deadSince() });
    }
  }

  /** Makes the chain die instead of saving that checkpoint, if it gets so far. */
  crashAt(checkpoint: number | undefined, onCrash?: () => void) {
    let left = checkpoint ?? 0;
    this.rig.hooks.beforeState = async (call) => {
      if (!this.isChainRunning || !savesCheckpoint(call) || --left !== 0) return;
      onCrash?.();
      return { status: 403 };
    };
  }
}

export function unlessRefused(error: unknown): undefined {
  if (!isFailure(error, 'impossible-transition', 'run-active', 'run-not-verified', 'no-plan')) throw error;
}
