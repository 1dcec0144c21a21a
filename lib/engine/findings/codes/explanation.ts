/** `error` blocks a plan or fails a validation; `warning` needs a decision; `info` is for the record. */
export type Severity = 'error' | 'warning' | 'info';

export interface Explanation {
  severity: Severity;
  cause: string;
  remedy: string;
}

const explain =
  (severity: Severity) =>
  (cause: string, remedy: string): Explanation => ({ severity, cause, remedy });
export const [error, warning, info] = [explain('error'), explain('warning'), explain('info')];

// Remedies that several findings share.
export const NOTHING = 'Nothing to do.';
export const NEXT_RUN = 'Run `aem-identity plan` again, and apply the new run, which includes this membership.';
export const ACCEPT = 'If the difference is intended, run `aem-identity validate --accept ID`.';
export const REPAIR = `Run \`aem-identity repair\`. ${ACCEPT}`;
export const REVOKE_BY_NAME =
  "If the user should not have the group, call the Java service's revoke, or revoke the group at the IdP.";
