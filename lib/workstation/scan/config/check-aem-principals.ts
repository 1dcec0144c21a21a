import { AEM_SYSTEM_PRINCIPALS } from '../../../platform/aem/system-principals';
import { createFinding, type ScanFinding } from '../finding';
import { isListVariable, isPlaceholder, type OsgiConfig } from './osgi-config';

const NAMES = 'systemPrincipalNames';

/** A file that sets `systemPrincipalNames` replaces AEM's list, so it must repeat AEM's names. */
export function checkAemPrincipals(config: OsgiConfig): ScanFinding[] {
  const values = config.component === 'protection' ? config.property(NAMES)?.values : undefined;
  const listed = values?.map(expand);
  if (!listed || listed.includes(undefined)) return [];

  const names = listed.flatMap((each) => each ?? []);
  const missing = AEM_SYSTEM_PRINCIPALS.filter((name) => !names.includes(name));
  // Each remaining placeholder can stand for one name.
  if (missing.length <= names.filter(isPlaceholder).length) return [];
  const message = `${NAMES} lacks "${missing.join('" and "')}".`;
  return [createFinding('aem-principals-dropped', config.place(NAMES), message)];
}

/** The names in one value, taking a variable's default. Nothing if it can contain any number of names. */
function expand(value: string): string[] | undefined {
  if (value.includes('${')) return undefined;
  const fallback = isPlaceholder(value) ? /;default=([^;\]]*)/.exec(value)?.[1] : undefined;
  if (!isListVariable(value)) return [fallback ?? value];
  return fallback?.split(/;delimiter=([^;\]]+)/.exec(value)?.[1] ?? ',');
}
