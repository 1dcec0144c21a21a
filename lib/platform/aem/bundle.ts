import type Joi from 'joi';
import type { Answer, Connection } from './connection';
import { fitIntoBody } from './body-size';
import {
  ANSWERS,
  type Expectation,
  type GroupFacts,
  type KnownRuns,
  type LedgerSummary,
  type Link,
  type LinkFacts,
  type MemberPage,
  type Page,
  type Policy,
  type Preflight,
  type Receipt,
  type RepairRoute,
  type RunMark,
  type Trace,
  type TwinFacts,
  type UserExplanation,
  type UserFacts,
  type WriteRoute,
} from './protocol';

/** The data with which the bundle distinguishes a sync by the IdP from other writes, and a revocation from a loss. */
export interface SyncClues {
  /** The timestamps in the past that runs write, which are no sign of a sync by the IdP. */
  ownStamps: string[];
  /** The groups that the IdP asserts, by an export that a hand-over was compared with. */
  assertedGroups?: string[];
}

export interface Batch extends Partial<SyncClues> {
  run: string;
  epoch: number;
  batch: number;
  policy: Policy;
  stamp: string;
  handoverStamp: string;
  dryRun?: boolean;
  /** Whether the changes must reach other pods. */
  severalPods?: boolean;
  /** The time by AEM's clock after which the batch is not saved. */
  expiresAt?: number;
  items: object[];
}

export interface Claim {
  run: string;
  epoch: number;
  batch: number;
  again: boolean;
  undo: boolean;
  /** The runs whose records are gone, which therefore do not have to be rolled back first. */
  forgotten?: string[];
  /** The runs that came earlier or are undone, whatever the order in this pod's ledger. */
  cleared?: string[];
  /** Whether the run writes to another pod. */
  standby?: boolean;
}

export interface TraceQuestion extends Pick<SyncClues, 'ownStamps'> {
  policy: Policy;
  items: { user: string; group: string; names?: string[] }[];
}

/** The bundle's routes, as docs/http-api.md describes them. */
export class Bundle {
  /** The pod that answered last, and its bundle's version. */
  answeredBy?: { instance: string; version: string };

  /** The Sling ID of the only pod that is to answer. Any other refuses with `other-pod`. */
  pod?: string;

  constructor(readonly connection: Connection) {}

  /** The bundle on one pod, and no other. */
  on({ instance, cookie }: { instance: string; cookie?: string }): Bundle {
    return Object.assign(new Bundle(this.connection.pinned(cookie)), { pod: instance });
  }

  unpinned(): Bundle {
    return new Bundle(this.connection.unpinned());
  }

  /** Which pod answers, and its time. This uses the cheapest request that every version of the bundle supports. */
  identify(): Promise<Answer<unknown>> {
    return this.ask('ids', { paths: [], withTime: true }, ANSWERS.ids);
  }

  async preflight(policy: Policy): Promise<Preflight> {
    const { result, version } = await this.ask('preflight', { policy }, ANSWERS.preflight);
    return { ...result, isOutdated: /^0\.[12]\./.test(version) };
  }

  pageUsers(policy: Policy, after: string | undefined, limit: number, duplicates?: true): Promise<Page<UserFacts>> {
    return this.call('users', { policy, after, limit, duplicates }, ANSWERS.userPage);
  }

  pageGroups(policy: Policy, after: string | undefined, limit: number): Promise<Page<GroupFacts>> {
    return this.call('groups', { policy, after, limit }, ANSWERS.groupPage);
  }

  pageMembers(policy: Policy, groups: string[], after: string | undefined, limit: number): Promise<MemberPage> {
    return this.call('members', { policy, groups, after, limit }, ANSWERS.members);
  }

  /** Null for an unknown ID. If AEM runs out of time, only the first IDs are answered. */
  async findUsers(policy: Policy, ids: string[], duplicates?: true): Promise<(UserFacts | null)[]> {
    return (await this.call('users', { policy, ids, duplicates }, ANSWERS.users)).items;
  }

  async findGroups(policy: Policy, ids: string[]): Promise<(GroupFacts | null)[]> {
    return (await this.call('groups', { policy, ids }, ANSWERS.groups)).items;
  }

  async findTwins(policy: Policy, groups: string[]): Promise<TwinFacts[]> {
    return (await this.call('twins', { policy, ids: groups }, ANSWERS.twins)).items;
  }

  async findLinks(policy: Policy, items: Link[]): Promise<LinkFacts[]> {
    return (await this.call('links', { policy, items }, ANSWERS.links)).items;
  }

  /** For each group, a name other than its twin's under which the IdP visibly asserts it, or null. */
  async findOtherNames(
    question: Omit<TraceQuestion, 'items'> & { since: string },
    ids: string[],
  ): Promise<(string | null)[]> {
    return (await this.call('other-names', { ...question, ids }, ANSWERS.ids)).items;
  }

  async explain(user: string): Promise<UserExplanation | undefined> {
    return (await this.call('explain', { user }, ANSWERS.explanations)).items[0] ?? undefined;
  }

  /** Null for an unknown user. `names` give the group besides its twin's. If AEM runs out of time, it answers fewer. */
  async findTraces({ items, ...question }: TraceQuestion): Promise<(Trace | null)[]> {
    return (await this.call('traces', { ...question, items: fitIntoBody(items) }, ANSWERS.traces)).items;
  }

  async idsAt(paths: string[]): Promise<(string | null)[]> {
    return (await this.call('ids', { paths }, ANSWERS.ids)).items;
  }

  /** Whether each expectation is met. If they exceed one request or AEM's time, only the first are answered. */
  async checkExpectations(policy: Policy, items: Expectation[], dropCaches?: boolean): Promise<boolean[]> {
    return (await this.call('expectations', { policy, items: fitIntoBody(items), dropCaches }, ANSWERS.flags)).items;
  }

  /**
   * A fingerprint of each group's stored members, for comparing pods. If AEM runs out of time, only the first groups
   * are answered.
   */
  async digestMembers(groups: string[]): Promise<(string | null)[]> {
    return (await this.call('member-digests', { groups }, ANSWERS.ids)).items;
  }

  async leaveMarker(name: string): Promise<void> {
    await this.call('markers', { leave: name }, ANSWERS.flags);
  }

  async hasMarkers(names: string[]): Promise<boolean> {
    return (await this.call('markers', { find: names }, ANSWERS.flags)).items.every(Boolean);
  }

  ledger(): Promise<LedgerSummary> {
    return this.call('ledger', {}, ANSWERS.ledger);
  }

  /** The runs that have written. The bundle of release 0.2.0 ignores the request, and answers from its ledger. */
  async runs(request: { remember?: RunMark[]; searchUsers?: true }): Promise<KnownRuns> {
    const { runs, stamps = [], standing = [] } = await this.call('ledger', { runs: request }, ANSWERS.ledger);
    const facts = { batch: 0, epoch: 0, stands: true, undone: false, marked: false };
    return { runs: runs ?? standing.map((run) => ({ run, ...facts })), stamps };
  }

  async ledgerOwner(): Promise<string | undefined> {
    return (await this.ledger()).owner;
  }

  async claim(claim: Claim): Promise<void> {
    await this.call('claim', claim, ANSWERS.ledger);
  }

  async release(release: { run: string; epoch?: number; undone?: boolean; force?: boolean }): Promise<void> {
    await this.call('release', release, ANSWERS.ledger);
  }

  /** The receipt says how many items were handled. Those that do not fit into one request are left for the next. */
  write(route: WriteRoute | RepairRoute, batch: Batch): Promise<Receipt> {
    return this.call(route, { ...batch, items: fitIntoBody(batch.items) }, ANSWERS.receipt);
  }

  private async call<T>(route: string, request: object, schema: Joi.Schema<T>): Promise<T> {
    return (await this.ask(route, request, schema)).result;
  }

  private async ask<T>(route: string, request: object, schema: Joi.Schema<T>): Promise<Answer<T>> {
    const answer = await this.connection.call(route, { pod: this.pod, ...request }, schema);
    this.answeredBy = { instance: answer.instance, version: answer.version };
    return answer;
  }
}
