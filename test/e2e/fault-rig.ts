import type { RunView } from '../../lib/operations/control/view';
import { PHASES } from '../../lib/engine/run/agenda';
import type { RequestKind } from '../../lib/engine/run/request';
import type { StateCall } from '../../local/runtime/hooks';
import { group } from './judge';
import { CUT, FaultProxy } from './proxy';
import { IDP, Rig } from './rig';

export const MOMENTS = ['before the AEM call', 'after the AEM call', 'after the checkpoint'] as const;
export type Moment = (typeof MOMENTS)[number];

type Run = { runId: string };

/** A server between the actions and the fault proxy. */
export interface WebTier {
  /** Returns its own address. */
  start(target: string): Promise<string>;
  stop(): Promise<void>;
}

export const isWrite = (route: string) => Object.entries(PHASES).some(([name, is]) => name === route && 'writes' in is);
export const savesCheckpoint = ({ method, key }: StateCall) => method === 'PUT' && key.includes('.checkpoint.');

/** A rig whose actions reach the sandbox through a fault proxy. It never revives a run unasked. */
export class FaultRig extends Rig {
  readonly proxy = new FaultProxy(() => this.sandbox.info.aemUrl);
  /** How often `persevere` found a run stalled since the last reset. */
  stalls = 0;

  private asking: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly settings: Record<string, string>,
    private readonly webTier?: WebTier,
  ) {
    super({ env: settings });
  }

  override async start() {
    await this.proxy.start();
    this.settings.AEM_URL = (await this.webTier?.start(this.proxy.url)) ?? this.proxy.url;
    await super.start();
  }

  override async reset() {
    this.stalls = 0;
    await super.reset();
  }

  override async stop() {
    await super.stop();
    await this.webTier?.stop();
    await this.proxy.stop();
  }

  override async plan(options = {}): Promise<RunView> {
    return this.persevere(await (this.asking = this.operator.plan({ idp: IDP, ...options })));
  }

  override async ask(kind: RequestKind, run: Run, options = {}): Promise<RunView> {
    await this.request(kind, run, options);
    return this.persevere(run);
  }

  /** Makes a request without waiting for the run. */
  request(kind: RequestKind, { runId }: Run, options = {}) {
    return (this.asking = this.operator.ask(kind, runId, options));
  }

  /** Resumes a run for as long as it stalls. */
  async persevere(run: Run): Promise<RunView> {
    for (;;) {
      const found = await this.quiet(run);
      if (!found.stalled) return found;
      if (++this.stalls > 100) throw new Error(`The run keeps stalling in ${found.progress?.step}.`);
      await this.request('resume', run);
    }
  }

  /** Sends SIGKILL to the action that next calls this route. */
  kill(route: string, moment: Moment) {
    this.proxy.next(route, async (_, pass) => {
      // The operator's own request is not the one to die.
      await this.asking;
      const answer = moment === 'before the AEM call' ? CUT : await pass();
      if (moment !== 'after the checkpoint') {
        this.runtime.killActivations();
        return CUT;
      }
      this.hooks.afterState = async (call) => {
        if (!savesCheckpoint(call)) return;
        delete this.hooks.afterState;
        this.runtime.killActivations();
      };
      return answer;
    });
  }

  /** Removes a stored membership, as `removeMember` does. */
  revoke(userId: string, groupId: string) {
    return this.editMembers(groupId, (members) => members.filter((id) => id !== userId));
  }

  join(userId: string, groupId: string) {
    return this.editMembers(groupId, (members) => [...members, userId]);
  }

  async ledgerOwner(): Promise<string | undefined> {
    return (await this.post('ledger', {})).json.result.owner;
  }

  private async editMembers(id: string, edit: (members: string[]) => string[]) {
    const { members } = group(await this.sandbox.dump({ raw: true }), id);
    await this.sandbox.load({ groups: [{ id, members: edit(members) }] });
  }
}

/** One fault rig for a test file. A test fails if one of its faults never fired. */
export function useFaultRig(settings: Record<string, string> = {}, webTier?: WebTier): FaultRig {
  const rig = new FaultRig({ ...settings }, webTier);
  // Only a hang should end a test, never a busy machine.
  jest.setTimeout(600_000);
  beforeAll(() => rig.start());
  beforeEach(() => rig.reset());
  afterEach(() => rig.proxy.reset());
  afterAll(() => rig.stop());
  return rig;
}
