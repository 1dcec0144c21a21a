/** The brackets of a type such as `String[]` do not end a variable. */
const VARIABLE = /\$\[env:(?:\[\]|[^[\]])*\]/g;

/** The text with each variable that has a default replaced by that default. */
export function withDefaults(value: string): string {
  return value.replace(VARIABLE, (variable) => directiveOf(variable, 'default') ?? variable);
}

/** A variable's `default`, `type` or `delimiter`. */
export function directiveOf(value: string, name: string): string | undefined {
  const directives = value.match(VARIABLE)?.[0].slice(0, -1).split(';') ?? [];
  return directives.find((directive) => directive.startsWith(`${name}=`))?.slice(name.length + 1);
}
