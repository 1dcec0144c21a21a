import { isDeepStrictEqual } from 'node:util';
import type { RunView } from '../../../lib/operations/control/view';
import { access } from '../judge';
import { settledDumps } from '../pod-judge';
import type { Rig } from '../rig';
import { Audit, keyOf } from './audit';
import { GROUPS, USERS, VAULT } from './cast';
import { endCustody } from './custody';
import { Desk } from './desk';
import type { Dice } from './dice';
import type { Person, Run } from './person';
import { Picture } from './picture';
import * as rules from './rules';
import { Statement } from './statement';

/** A rule of the design that the product has broken. */
export class Breach extends Error {
  constructor(
    readonly rule: string,
    found: unknown[],
  ) {
    super(`${rule}: ${JSON.stringify(found)}`);
  }
}

/** Does something to the site, or returns false if the site offers no occasion for it. */
export type Step = (life: Life, dice: Dice) => Promise<false | void>;

/** One site during one history. The steps act through it, and it holds the site to the rules after each. */
export class Life {
  readonly story: string[] = [];
  /** The steps and situations that have really occurred. */
  readonly seen: string[] = [];
  readonly desk: Desk;
  /** The rows of the latest export, from which the IdP goes on. */
  readonly exported = new Map<string, string[]>();
  statement!: Statement;
  audit!: Audit;

  constructor(readonly rig: Rig) {
    this.desk = new Desk(rig);
  }

  get now(): Picture {
    return this.audit.now;
  }

  async begin(dice: Dice) {
    const members = GROUPS.map((group) =>
      USERS.filter((id) => id === dice.pick(`first in ${group}`, USERS) || dice.chance(`${id} in ${group}`, 0.5)),
    );
    const isNested = dice.chance('nested', 0.4);
    const groups = GROUPS.map((id, at) => ({
      id,
      members: [...members[at]!, ...(isNested && !at ? [GROUPS[1]!] : [])],
    }));
    await this.rig.reset();
    await this.rig.sandbox.seed({ users: USERS.map((id) => ({ id })), groups: [...groups, { id: VAULT }] });
    this.story.push(groups.map(({ id, members }) => `${id}: ${members.join(', ')}`).join(' | '));
    this.statement = new Statement(members, isNested, this.rig.sandbox.pods.length > 1);
    this.audit = new Audit(this.statement, await this.look());
    if (this.statement.hasSeveralPods) this.disturbSync(dice);
  }

  /** Adds a line to the story, and counts what it begins with. */
  tell(what: string, ...details: unknown[]) {
    this.seen.push(what);
    this.story.push(
      [what, ...details.map((each) => (typeof each === 'string' ? each : JSON.stringify(each)))].join(' '),
    );
  }

  /** The site once nothing is on its way. Every pod must give the same access. */
  async look(): Promise<Picture> {
    const [first, ...others] = await settledDumps(this.rig);
    const differing = others.map(access).filter((each) => !isDeepStrictEqual(each, access(first!)));
    this.require('Every pod gives the same access', differing);
    return new Picture(first!);
  }

  /** Judges what a command has done, before the statement hears of it. */
  async lookAfterCommand(
    mayGet: (person: Person, name: string) => boolean = () => false,
    undone?: Run,
  ): Promise<Picture> {
    const { statement, audit } = this;
    const after = await this.look();
    this.require('No command harms anybody', rules.harm(audit, after));
    this.require("The IdP's users stay the IdP's", rules.takenFromIdp(statement, audit.now, after, mayGet, undone));
    this.require('No command stores a membership that has ended', rules.wronglyStored(statement, audit, after));
    return after;
  }

  /** Compares the real logins with the statement, once that has heard of the step. */
  compare(now: Picture, accept?: string) {
    this.statement.weighSyncs();
    endCustody(this.statement);
    this.audit = this.audit.next(now, accept);
    this.require('The logins are those of the statement', rules.unexplained(this.statement, this.audit));
  }

  /** Ends a step that is not a command. */
  async settle() {
    this.compare(await this.look());
    await this.validate();
  }

  async validate(accept?: string) {
    if (this.statement.runs.length === 0) return;
    const view = await this.desk.ask('validate', undefined, { accept });
    if (!view) return this.requireNoRun();
    const after = await this.look();
    this.require('A validation changes nothing', isDeepStrictEqual(after.dump, this.now.dump) ? [] : [after.dump]);
    this.compare(after, accept);
    this.judge(view);
  }

  judge(view: RunView) {
    const { faults } = this.audit;
    const verdict = view.verified ? 'verified' : 'not verified';
    const errors = view.findings.filter(({ severity }) => severity === 'error').map(({ code, id }) => `${code} ${id}`);
    this.story.push(`    ${verdict}${errors.length > 0 ? ` (${errors.join(', ')})` : ''}`);
    this.seen.push(`verdict: ${verdict}`, ...new Set(faults.map(({ kind }) => `fault: ${kind}`)));
    if (faults.length > 0 && rules.hiddenByVerified(this.audit).length === 0) this.seen.push('verdict: either will do');
    if (view.verified) this.require('"Verified" means that nothing is wrong', rules.hiddenByVerified(this.audit));
    else this.require('"Not verified" means that something is wrong', rules.falseAlarms(this.audit, view));
  }

  /** The product may refuse to validate or repair only if it has the records of no run. */
  requireNoRun() {
    const known = this.statement.runs.filter((run) => !run.isForgotten).map(({ runId }) => runId);
    this.require('A site with a run can be validated', known);
  }

  require(rule: string, breaches: unknown[]) {
    if (breaches.length === 0) return;
    this.story.push(`    faults by the statement: ${this.audit?.faults.map(keyOf).join(', ') || 'none'}`);
    throw new Breach(rule, breaches);
  }

  /** Shuffles the packages, and judges the logins on a pod after each that a command has sent it. */
  private disturbSync(dice: Dice) {
    const { sync } = this.rig.sandbox;
    const mode = dice.pick('mode', ['keep', 'replace'] as const)!;
    this.tell(`sync: ${mode}`);
    sync.setMode(mode);
    sync.shuffle({ seed: dice.below('shuffle', 1000), maxDelayMs: 120 });
    sync.afterEachImport(async (pod, { kind }) => {
      if (!this.desk.isChainRunning || kind === 'other') return;
      this.require('No package of a command harms anybody', rules.harm(this.audit, new Picture(await pod.dump())));
    });
  }
}
