/** `error` blocks a plan or fails a validation; `warning` needs a decision; `info` is for the record. */
export type Severity = 'error' | 'warning' | 'info';

export interface Explanation {
  severity: Severity;
  /** What the site cannot be called while it has this finding. A site that is not verified is not ready either. */
  stops: 'verified' | 'ready' | 'nothing';
  cause: string;
  remedy: string;
}

/** What else a code means to the rest of the product. No other file keeps a list of codes. */
export type Trait =
  /** Someone has the wrong access now, or is about to. */
  | 'wrong-access'
  /** The repository or a safety check refused one item, which counts against the error budget. */
  | 'refused-write'
  /** The identity stays local until someone decides otherwise. The site is ready only if that is acceptable. */
  | 'stays-local'
  /** A rollback had to leave this behind. */
  | 'left-behind'
  /** The user may still have a membership that someone has revoked. */
  | 'may-be-revoked'
  /** Planning finds this exclusion itself, so AEM's list of a group's members still has the user. */
  | 'found-by-planning'
  /** An export has shown this, and it stays true until another export shows something else. */
  | 'shown-by-export'
  /** The detail lists the groups that the finding is about. */
  | 'lists-groups'
  /** `doctor` shows it under its check of the service user. */
  | 'of-service-user';

export interface Meaning extends Explanation {
  traits: Trait[];
}

const meaning =
  (severity: Severity, stops: Explanation['stops']) =>
  (cause: string, remedy: string, ...traits: Trait[]): Meaning => ({ severity, stops, cause, remedy, traits });

export const error = meaning('error', 'verified');
/** Nobody's access is wrong, but the migration is not finished. */
export const unfinished = meaning('warning', 'ready');
export const warning = meaning('warning', 'nothing');
export const info = meaning('info', 'nothing');

// Remedies that several findings share.
export const NOTHING = 'Nothing to do.';
export const NEXT_RUN = 'Run `aem-identity plan` again, and apply the new run, which includes this membership.';
export const ACCEPT = 'If the difference is intended, run `aem-identity validate --accept ID`.';
export const REPAIR = `Run \`aem-identity repair\`. ${ACCEPT}`;
export const REVOKE_BY_NAME =
  "If the user should not have the group, call the Java service's revoke, or revoke the group at the IdP.";
