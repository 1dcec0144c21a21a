import fc from 'fast-check';

// AEM_IDENTITY_SOAK=1 tries many more cases, from a new seed. To replay a failure of `properties`, set
// AEM_IDENTITY_SEED and AEM_IDENTITY_PATH to the seed and the path that it prints.
const { AEM_IDENTITY_SOAK, AEM_IDENTITY_SOAK_CASES = '100', AEM_IDENTITY_SEED, AEM_IDENTITY_PATH } = process.env;

export const isSoak = AEM_IDENTITY_SOAK === '1';
/** How many pods a site has in `site-life`. */
export const pods = Number(process.env.AEM_IDENTITY_SOAK_PODS ?? 1);
/** How many histories `site-life` plays side by side, each with its own sandbox and actions. */
export const lanes = Number(process.env.AEM_IDENTITY_SOAK_LANES ?? 1);
/** The seeds of histories that `site-life` plays again, and shortens if they fail. */
export const replayed = process.env.AEM_IDENTITY_REPLAY?.split(',').map(Number);
export const seed = Number(AEM_IDENTITY_SEED ?? (isSoak ? Date.now() % 2 ** 31 : 4));

/** How many cases to try, given the number for an ordinary test run. */
export const countCases = (quick: number) => (AEM_IDENTITY_PATH ? 1 : isSoak ? Number(AEM_IDENTITY_SOAK_CASES) : quick);

export function expectProperty<T>(property: fc.IAsyncProperty<T>, cases: number): Promise<void> {
  if (isSoak) process.stderr.write(`Trying ${cases} cases from seed ${seed}.\n`);
  // Shrinking takes minutes at a few seconds a case, so it is left to the replay.
  const endOnFailure = AEM_IDENTITY_PATH === undefined;
  return fc.assert(property, {
    seed,
    path: AEM_IDENTITY_PATH,
    numRuns: cases,
    endOnFailure,
    includeErrorInReport: true,
  });
}

export const weighted = <T extends string>(weights: Record<T, number>) =>
  fc.constantFrom(...Object.entries<number>(weights).flatMap(([name, weight]) => Array<T>(weight).fill(name as T)));
