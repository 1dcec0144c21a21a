import { createHash } from 'node:crypto';
import { INSTANCE_PREFIX } from '../scan/config/login-module';

/** Safe in a file name and distinct for each IdP, so that setting up a second one never unmaps the first. */
export function instanceName(idp: string): string {
  if (/^[a-z\d-]{1,24}$/.test(idp)) return `${INSTANCE_PREFIX}${idp}`;
  return `${INSTANCE_PREFIX}${createHash('sha256').update(idp).digest('hex').slice(0, 12)}`;
}
