import { shellWord } from '../lib/platform/text/shell';

type FlagValue = string | number | boolean | string[] | undefined;

/** A command's flags, as oclif has parsed them. */
interface Parsed {
  flags: Record<string, FlagValue>;
  metadata: { flags: Record<string, { setFromDefault?: boolean } | undefined> };
}

/**
 * Builds a command line from these words and the flags that the operator gave. If a next step lacked a list or an
 * exclusion, it would change more than the operator has asked for. `--dry-run` and `--json` are left out.
 */
export function commandLine(words: (string | undefined)[], { flags, metadata }: Parsed): string {
  const given = Object.entries(flags).filter(
    ([name]) => name !== 'json' && name !== 'dry-run' && !metadata.flags[name]?.setFromDefault,
  );
  const all = [...words.filter((word) => word !== undefined), ...given.flatMap(([name, value]) => spell(name, value))];
  return all.map(shellWord).join(' ');
}

function spell(name: string, value: FlagValue): string[] {
  if (value === undefined || value === false) return [];
  if (value === true) return [`--${name}`];
  return [value].flat().flatMap((each) => [`--${name}`, String(each)]);
}
