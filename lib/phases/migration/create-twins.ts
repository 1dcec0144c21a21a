import { needsTwin } from '../../engine/run/journal';
import { groupsAreAlike } from './barriers';
import { writing } from './writing';

/** Step 1. AEM checks once more that nobody gains access when a twin is nested. */
export const createTwins = writing({
  route: 'create-twins',
  counts: 'twinsCreated',
  barrier: groupsAreAlike,
  items: async ({ plan, task }) =>
    (await plan.rows('groups', task.chunk)).map((group) => (needsTwin(group) ? { group: group.id } : undefined)),
});
