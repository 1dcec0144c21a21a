import { namesOf, without } from './cast';

/** A run as its operator knows it. */
export interface Run {
  runId: string;
  /** The users and groups that it was asked to migrate. */
  users: string[];
  groups: string[];
  /** The stored memberships among them, at the time of the plan. */
  planned: { user: string; group: string }[];
  timestamps: 'ahead' | 'now';
  end?: 'completed' | 'cancelled' | 'undone';
  hasWritten?: boolean;
  isForgotten?: true;
}

export const stands = (run: Run) => run.hasWritten === true && run.end !== 'undone' && !run.isForgotten;

/** A membership that a cut-over has taken off its group. From then on the product answers for it. */
export interface Migrated {
  group: string;
  run: Run;
  /** The run that wrote the name, which may be an earlier, cancelled one. */
  writer?: Run;
  /** The IdP has synced the user since. */
  isSynced?: boolean;
  /** The hand-over accepted that a sync takes it. */
  isGivenUp?: true;
  /** On several pods, the product also answers for a membership that its rollback has stored again. */
  isRestored?: true;
  /** Somebody has added the user to the group again. */
  isJoined?: true;
  /** `deletion`: the user or the group was gone when the run was rolled back. */
  endedBy?: 'revoke' | 'idp' | 'removeMember' | 'deletion';
}

/** The grounds on which one person should have groups, and what each event does to them. */
export class Person {
  exists = true;
  /** Memberships on the group's node. */
  readonly stored = new Set<string>();
  migrated: Migrated[] = [];
  /** Names that no run answers for, such as those of `grant`. */
  readonly granted = new Set<string>();
  /** What the IdP sent at the latest sync. Undefined if there was none. */
  sent?: string[];

  /** The names that runs have written beside stored memberships, until the cut-over. */
  readonly held = new Map<string, Run>();
  /** Those of them whose membership somebody has removed. They give the group until the run withdraws them. */
  readonly left = new Map<string, Run>();
  /** What the Java service has revoked, and nothing has given again. */
  readonly revoked = new Set<string>();

  readonly convertedBy = new Set<Run>();
  readonly handedOverBy = new Set<Run>();
  readonly foundSyncedBy = new Set<Run>();
  /** Handed over or synced. */
  isIdps = false;

  constructor(readonly id: string) {}

  /** Whether a run can know that the user is the IdP's. */
  get isKnownAsIdps(): boolean {
    return [...this.handedOverBy, ...this.foundSyncedBy].some(stands);
  }

  migrationsOf(group: string): Migrated[] {
    return this.migrated.filter((each) => each.group === group);
  }

  join(group: string) {
    this.stored.add(group);
    for (const each of this.migrationsOf(group)) each.isJoined = true;
    const run = this.left.get(group);
    if (run) this.held.set(group, run);
    this.left.delete(group);
  }

  /** `removeMember`, which ends nothing that an earlier cut-over has moved, unless a later run is holding it. */
  leave(group: string, isInAHold: boolean) {
    this.stored.delete(group);
    const run = this.held.get(group);
    this.held.delete(group);
    if (run) this.left.set(group, run);
    if (!run && !isInAHold) return;
    for (const each of this.migrationsOf(group).filter(({ endedBy }) => !endedBy)) {
      each.endedBy = 'removeMember';
      // A run never withdraws a name that was there before it.
      if (!run) this.granted.add(group);
    }
  }

  grant(group: string, isStored: boolean) {
    if (isStored) this.stored.add(group);
    else if (!this.sent?.includes(group)) this.granted.add(group);
    if (isStored && this.left.has(group)) this.held.set(group, this.left.get(group)!);
    this.left.delete(group);
    this.revoked.delete(group);
    for (const each of this.migrationsOf(group)) if (each.endedBy === 'revoke') delete each.endedBy;
  }

  revoke(group: string) {
    for (const grounds of [this.stored, this.granted, this.held, this.left]) grounds.delete(group);
    this.sent &&= without(this.sent, namesOf(group));
    this.revoked.add(group);
    for (const each of this.migrationsOf(group)) each.endedBy = 'revoke';
  }

  /** A sync replaces every name. */
  sync(names: string[]) {
    this.loseNames();
    this.held.clear();
    this.revoked.clear();
    Object.assign(this, { exists: true, isIdps: true, sent: names });
    for (const each of this.migrated) each.isSynced = true;
  }

  /** Groups refer to their members by ID, so stored memberships outlive the user. */
  delete() {
    this.loseNames();
    this.foundSyncedBy.clear();
    Object.assign(this, { exists: false, isIdps: this.isKnownAsIdps, sent: undefined });
    for (const each of this.migrated) each.isSynced = false;
    for (const { group } of this.migrated) this.loseName(group);
  }

  /** What the operator has accepted at the hand-over stays accepted, also if the name goes before the sync. */
  loseName(group: string) {
    this.granted.delete(group);
    for (const each of this.migrationsOf(group)) if (each.isGivenUp) each.endedBy ??= 'idp';
  }

  private loseNames() {
    this.granted.clear();
    this.left.clear();
  }
}
