// What the bundle's routes take and answer. docs/http-api.md describes the routes.

export interface Policy {
  idp: string;
  includeAdministrators: boolean;
  includeDisabled: boolean;
  /** Whether stored memberships of the IdP's own groups become names too. */
  includeExternalMembers?: boolean;
  acceptedGains: string[];
  checkPaths: string[];
}

/** The properties that make an identity external, exactly as stored. A local identity has none. */
export interface ExternalState {
  externalId?: string;
  names?: string[];
  lastSynced?: string;
  lastDynamicSync?: string;
}

export interface UserFacts {
  id: string;
  /** Why the user is left alone, as a finding code. */
  exclusion?: string;
  /** What the exclusion is about: the other IdP's name, or the account that has the user's external ID. */
  detail?: string;
  state: ExternalState;
  /** Oak syncs the user at a login if a sync is `due`, and not while the timestamps are ahead. */
  sync: 'none' | 'held-back' | 'due';
  /** Groups that the Java service has revoked, although the user has a name for them. */
  revoked?: string[];
  hasPassword?: boolean;
  /** The groups that store the user. */
  groups: string[];
  /** Those of the stored groups that are the IdP's own groups. */
  externalGroups?: string[];
  principals: string[];
  /** Groups that the user lacks although the user has the twin's name. */
  ineffective?: string[];
  /** Groups that the user has through a link. */
  linked?: string[];
  /** Principals that neither a stored membership nor a twin's own group explains. */
  surplus?: string[];
  /** Those of the unexplained principals that come from no name, such as those of the sync handler's autoMembership. */
  automatic?: string[];
  readable?: string[];
}

export interface GroupFacts {
  id: string;
  exclusion?: string;
  twin: 'absent' | 'unnested' | 'nested' | 'taken';
  /** Whether the twin's name gives all that a stored membership gives. */
  working: boolean;
  parents: string[];
  /** Who has the twin's name although no twin is nested yet. */
  holders: string[];
  /** Its principal name, if that is not its ID. */
  principal?: string;
  /** Set if AEM's SAML handler adds and removes its members at each login. */
  managedByIdp?: boolean;
}

/** The twin of a migrated group. */
export interface TwinFacts {
  twin: GroupFacts['twin'] | 'group-gone';
  working: boolean;
  /** The holders of its name who get more from it than its own group gives. An empty ID stands for unexamined ones. */
  gains: { user: string; principals: string[] }[];
  /** Whether it is not nested, and a holder of its name lacks the group. */
  locksOut: boolean;
  /** If it is not nested, the first `MAX_ITEMS` holders of its name. */
  holders: string[];
}

/** The IdP's own group of this name, nested in a local group. `parents` stored it before, so they are no gain. */
export interface Link {
  group: string;
  name: string;
  parents?: string[];
  /** Set if `name` is the ID of a local group, whose nesting a hand-over has relied on. */
  local?: boolean;
}

/** What AEM shows of how one membership was given or ended. Times are in milliseconds, and 0 means never. */
export interface Trace {
  groupGone: boolean;
  /** Whether the user has the group, in whatever way. */
  has: boolean;
  /** When the IdP last synced the user, and whether that time has been overwritten with one ahead. */
  syncedAt: number;
  hidesSync: boolean;
  /** The latest sync of any user who has a name of the group. */
  sentAt: number;
  /** The Java service's revocation, and the plan's time of the first run that has migrated the membership again. */
  revocation?: { at: number; supersededAt?: number };
  /** Whether the Java service's last word was a grant. */
  granted: boolean;
}

/** A link, or a name that is to become one. */
export interface LinkFacts extends TwinFacts {
  /** The local group's ID, as the repository spells it. */
  group: string;
  /** Why it cannot be linked, as a finding code. */
  obstacle?: string;
  /** The holders of the name who lack the group. */
  strangers: string[];
  /** The groups that store the IdP's group. */
  parents: string[];
}

/** How an IdP's logins are synced. */
export interface Handler {
  /** At 0, a sync empties the user's names whatever the IdP asserts. */
  nestingDepth: number;
  autoMembership: string[];
  /** Whether the login leaves group names as the IdP sends them. Otherwise it adds `;idp`. */
  namesAsSent: boolean;
  /** Whether the login adds `;idp` to the user's ID, and so misses a migrated account. */
  suffixesUserIds?: boolean;
}

/** Which groups a user has on one pod, and through what. */
export interface UserExplanation {
  id: string;
  disabled?: boolean;
  state: ExternalState;
  /** The IdP that the external ID names. */
  idp?: string;
  handler?: Handler;
  /** `via` is the name, or the group that is nested in this one. `other` is a custom principal provider. */
  groups: { group: string; through: 'stored' | 'name' | 'nesting' | 'automatic' | 'other'; via?: string }[];
}

export interface Membership {
  group: string;
  user: string;
  /** Whether the user already has the twin's name. */
  held: boolean;
}

export interface Page<T> {
  items: T[];
  next?: string;
}

export interface MemberPage extends Page<Membership> {
  /** How many of the requested groups were listed to their end. */
  done: number;
}

export interface Preflight {
  /** Whether the bundle is older than these actions need. Its version says so, and not its answer. */
  isOutdated?: boolean;
  missingRights: string[];
  listed: boolean;
  support?: 'no-sync-handler' | 'no-dynamic-groups' | 'dynamic-groups';
  unacceptedGains: string[];
  /** The groups that store the service user. They look like gains, since names are tried on that user. */
  serviceUserGroups?: string[];
  acceptedPrincipals: string[];
  uncheckablePaths: string[];
  platform: Platform;
}

/** Oak's security configuration. A bundle of version 0.1 leaves out the optional fields. */
export interface Platform {
  stockPrincipals: boolean;
  protection: string;
  systemPrincipals?: string[];
  mappedIdps: string[];
  /** The mapped IdPs whose login module takes part in logins. */
  loginIdps?: string[];
  registeredIdps: string[];
  /** By the name of the IdP. */
  handlers?: Partial<Record<string, Handler>>;
}

/** What became of an item that did not simply go as asked. */
export interface Outcome {
  index: number;
  code: string;
  detail?: string;
  /** The user's state, if it was not the one the plan recorded. */
  found?: ExternalState;
  groups?: string[];
}

export interface Receipt {
  done: number;
  changed: number;
  outcomes: Outcome[];
  /** The ledger has a gap, so an earlier attempt may have gone unrecorded. */
  doubtful: boolean;
}

export type WriteRoute =
  | 'create-twins'
  | 'convert-users'
  | 'remove-members'
  | 'withdraw-names'
  | 'restore-members'
  | 'revert-users'
  | 'remove-twins'
  | 'hand-over'
  | 'link-groups'
  | 'unlink-groups';

/** Writes that repair a run's changes. They have no batch number, and are not recorded in the run's journal. */
export type RepairRoute =
  | 'repair-twins'
  | 'repair-links'
  | 'repair-users'
  | 'restrain-users'
  | 'repeat-removals'
  | 'clear-users'
  | 'clear-twins'
  | 'clear-links';

/** How a pod should have each of some groups, or one user in each of them. docs/http-api.md explains the words. */
export interface Expectation {
  expect:
    | 'nested'
    | 'unnested'
    | 'deleted'
    | 'linked'
    | 'unlinked'
    | 'member'
    | 'named'
    | 'unnamed'
    | 'replaceable'
    | 'stored'
    | 'unstored'
    | 'independent'
    | 'handed-over';
  user?: string;
  /** The name of a link. */
  name?: string;
  groups: string[];
}

/** `standing` lists the runs whose changes are in the repository, oldest first. */
export interface LedgerSummary {
  owner?: string;
  standing?: string[];
}

/** What AEM keeps of a run under `/home`, where it outlasts a pod. */
export interface RunMark {
  run: string;
  plannedAt?: string;
  /** The last batch that is known to be saved. */
  batch: number;
  /** Whether the run is wholly rolled back. */
  undone?: boolean;
}

/** Without `marked`, only the ledger knows the run. */
export interface RunInAem extends RunMark {
  epoch: number;
  stands: boolean;
  undone: boolean;
  marked: boolean;
}

/** `stamps` are the timestamps that several users share, as the users of a run do. */
export interface KnownRuns {
  runs: RunInAem[];
  stamps: string[];
}

export interface Envelope {
  service: 'aem-identity';
  protocol: number;
  version: string;
  instance: string;
  /** The pod's clock, in milliseconds since 1970, if the request asks for it. A bundle of version 0.1 leaves it out. */
  time?: number;
  result?: unknown;
  /** `status` is the HTTP status that a refusal stands for, if it was sent with 200. */
  error?: { code: string; message: string; status?: number };
}
