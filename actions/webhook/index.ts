import { receive } from '../../lib/automation/webhook/receive';

/** Checks the sender of an event, records the reported deployment, and leaves the work to the action `tick`. */
export const main = receive;
