import { defineAction } from '../../lib/operations/action';
import { control } from '../../lib/operations/control/operations';

/** Answers an operator's requests and questions. The parameter `operation` chooses what the action does. */
export const main = defineAction(control);
