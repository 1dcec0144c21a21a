export const REQUEST_KINDS = [
  'apply',
  'cutover',
  'rollback',
  'handover',
  'validate',
  'repair',
  'renew',
  'pause',
  'resume',
  'cancel',
  'throttle',
] as const;

export type RequestKind = (typeof REQUEST_KINDS)[number];

/**
 * The requester's name for the scheduled action. It is only for display, because an operator may have the same name.
 */
export const SCHEDULER = 'scheduler';

/** The requester's name for work that an event starts. */
export const WEBHOOK = 'the webhook';

/** Something asked of a run. It takes effect when a checkpoint acknowledges it, between two batches. */
export interface Request {
  /** A request that is delivered twice has the same ID, and counts once. */
  id: string;
  kind: RequestKind;
  /** Who asked, for the audit trail. */
  by: string;
  /** When the request was made. Waiting requests are handled in this order. */
  at: number;
  /** Set by the scheduled action, `tick`. No caller can set it. */
  automatic?: boolean;
  /** Identities a second from now on; 0 lifts the limit. */
  maxRate?: number;
  /** How many publish pods to expect from now on. */
  pods?: number;
  /** With `resume`: go on although the pods differ. */
  skipWait?: boolean;
  /** With `apply`: cut over too, without the hold. */
  cutover?: boolean;
  /** With `rollback`: also restore the memberships that are lost without evidence of a revocation. */
  restoreAll?: boolean;
  /** With `cancel`: the run's AEM cannot be reached, so end the run without freeing its ledger. */
  withoutAem?: boolean;
  /** With `validate`: the users and groups whose loss or gain is intended. */
  accept?: string[];
  repair?: RepairOptions;
  handover?: HandoverOptions;
}

/** The options of a hand-over. */
export interface HandoverOptions {
  /** The blob that lists the parts of the IdP's export, and the map. */
  idpExport?: string;
  /** The users and groups whose difference is intended. */
  accept?: string[];
  /** Only report what would be done. */
  dryRun?: boolean;
}

/** The options of a repair. */
export interface RepairOptions {
  /** The changes of the run that was asked, or of every run whose changes stand. */
  scope: 'run' | 'site';
  /** Only report what would be done. */
  dryRun?: boolean;
  /** Only nest twins, and do not repair users. An unattended repair does no more than this. */
  twinsOnly?: boolean;
  /** The blob that lists the users and groups to leave as they are. */
  exclude?: string;
  /** The groups that holders of the twin's name may get although they never had them. */
  acceptGains?: string[];
}
