import { needsTwin } from '../../engine/history/journal';
import { twinName } from '../../engine/plan/spec';
import { groupsAreAlike } from './barriers';
import { writing } from './writing';

/** Step 1. AEM checks once more that nobody gains access when a twin is nested. */
export const createTwins = writing({
  route: 'create-twins',
  counts: 'twinsCreated',
  things: 'twin(s)',
  barrier: groupsAreAlike,
  items: (_, records) => records.map(({ group }) => (needsTwin(group) ? { group: group.id } : undefined)),
  written: ({ group: { id }, work }, spec) =>
    work && {
      change: { change: `twin-${work}`, group: id, twin: twinName(id, spec) },
      expectation: { expect: 'nested', groups: [id] },
    },
});
