import type { UserFacts } from '../../platform/aem/protocol';

/** What one pod has for a user and the other pod lacks. The principals include each of the user's names. */
export function disagreement(a: UserFacts | null, b: UserFacts | null): string[] {
  if (!a || !b) return a === b ? [] : ['the user itself'];
  const traitsOf = ({ state, sync, groups, principals }: UserFacts): Set<string> =>
    new Set([
      ...principals,
      ...(sync === 'held-back' ? ['timestamps ahead'] : []),
      ...groups.map((group) => `stored in ${group}`),
      ...(state.externalId === undefined ? [] : [`external ID ${state.externalId}`]),
    ]);
  const [ofA, ofB] = [traitsOf(a), traitsOf(b)];
  return [...ofA, ...ofB].filter((trait) => ofA.has(trait) !== ofB.has(trait));
}
