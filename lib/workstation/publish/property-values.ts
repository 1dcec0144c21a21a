import { isPlaceholder } from '../scan/config/osgi-config';
import type { Property } from '../scan/config/osgi-formats';
import { directiveOf, withDefaults } from '../setup/variables';

type Scalar = string | number | boolean;

const NUMBER_TYPE = /^(?:int|integer|long|short|byte|float|double|number)\b/i;
const SECRET_NAME =
  /(?:password|passwd|pwd|passphrase|secret|token|credentials?|(?:api|access|private|secret)[._-]?key)$/i;

/** Whether a property is named like a secret. `storeAccessToken` is too, but it is only a switch. */
export function isSecret({ name, values }: Property): boolean {
  return SECRET_NAME.test(name) && !values.every((value) => /^(?:true|false|)$/i.test(withDefaults(value)));
}

/** Why the property's value cannot be known from the project, if it cannot. */
export function describeUnknown({ name, values }: Property): string | undefined {
  const unknown = values.map(withDefaults).find(isPlaceholder);
  if (unknown === undefined) return undefined;
  if (unknown.includes('$[secret:')) return `${name} comes from a secret variable.`;
  const variable = /\$\[env:([^;\]]*)/.exec(unknown)?.[1];
  return variable === undefined
    ? `${name} has a placeholder that the build or AEM fills in.`
    : `${name} comes from the variable ${variable}, which has no default.`;
}

/** The value as `.cfg.json` would have it, with each variable at its default. */
export function valueOf({ values, type, isList }: Property): Scalar | Scalar[] {
  const resolved = values.flatMap((value) => {
    const delimiter = directiveOf(value, 'delimiter');
    const text = withDefaults(value);
    const parts = delimiter ? text.split(delimiter).filter(Boolean) : [text];
    return parts.map((part) => convert(part, directiveOf(value, 'type') ?? type));
  });
  const isSplit = values.some((value) => directiveOf(value, 'delimiter'));
  return isList || isSplit ? resolved : (resolved[0] ?? '');
}

function convert(text: string, type = ''): Scalar {
  if (/^boolean/i.test(type)) return text.toLowerCase() === 'true';
  return NUMBER_TYPE.test(type) && String(Number(text)) === text ? Number(text) : text;
}
