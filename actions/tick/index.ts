import { defineAction } from '../../lib/operations/action';
import { tick } from '../../lib/automation/tick';

/** The schedule: restarts, pauses and starts runs. The alarm invokes it, and so does the webhook after an event. */
export const main = defineAction(tick);
