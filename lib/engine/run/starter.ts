import type { Spec } from '../plan/spec';
import { SCHEDULER, WEBHOOK } from './request';

/** Who started a run. The earliest formats recorded only a name. */
export function starterOf({ startedBy, createdBy }: Spec): NonNullable<Spec['startedBy']> {
  return startedBy ?? (createdBy === SCHEDULER ? 'sweep' : createdBy === WEBHOOK ? 'event' : 'operator');
}
