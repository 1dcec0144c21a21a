import { parse } from 'dotenv';
import { Failure } from '../lib/platform/failure';
import { decodeText, detectWideEncoding } from '../lib/platform/text/encoding';

const BLANK_SETTING = /^[ \t]*(?:export[ \t]+)?[\w.-]+[ \t]*=[ \t]*(?:""|'')?[ \t]*(?:#.*)?$/gm;
/** How a variable is set in `cmd.exe` and in PowerShell. */
const SHELL_SETTING = /^[ \t]*(?:setx?[ \t]+"?|\$env:)((?:AEM|AIO)_\w+)/gim;
const OUR_SETTING = /(?:AEM|AIO)_\w+\s*=/i;
/** The variables that `aio app deploy` uses: all of ours, except those that only the CLI reads. */
const DEPLOYED = /^(?:AIO_|AEM_(?!CREDENTIALS_FILE$|IDENTITY_HOME$|IDENTITY_RUNTIME$))/;
/** `aio app deploy` treats these sequences as replacement patterns, and so changes the value. */
const DAMAGED_BY_DEPLOY = /\$[$&`']/;

export interface EnvText {
  values: Record<string, string>;
  /** The warnings name variables, and never show a value. */
  warnings: string[];
}

/** Reads the content of `.env` in any encoding. An empty line for a variable does not undo a line that sets it. */
export async function parseEnvText(bytes: Buffer): Promise<EnvText> {
  refuseMixedEncodings(bytes);
  const text = await decodeText(bytes);
  const values = parseLikeAio(text);
  const withoutBlanks = parseLikeAio(text.replace(BLANK_SETTING, ''));
  for (const [name, value] of Object.entries(values)) if (value === '') values[name] = withoutBlanks[name] ?? '';

  const ignored = [...text.matchAll(SHELL_SETTING)].map(([, name = '']) => name);
  const warnings = [
    ...warnOf(ignored, (names) => `.env sets ${names} with a shell's command, which is ignored; write NAME=value.`),
    ...compareWithDeploy(values, bytes),
  ];
  return { values, warnings };
}

/** The aio CLI puts names in upper case. */
function parseLikeAio(text: string): Record<string, string> {
  const values = parse(text);
  const entries = Object.entries(values).map(([name, value]) => {
    const upperCase = name.toUpperCase();
    return [upperCase in values ? name : upperCase, value] as const;
  });
  return Object.fromEntries(entries);
}

/** `aio app deploy` reads the file itself: as UTF-8, and with the last line for each variable. */
function compareWithDeploy(values: Record<string, string>, bytes: Buffer): string[] {
  const deployed = parseLikeAio(bytes.toString());
  const given = Object.entries(values).filter(([name, value]) => DEPLOYED.test(name) && value !== '');
  const namesWhere = (test: (name: string, value: string) => boolean) =>
    given.filter(([name, value]) => test(name, value)).map(([name]) => name);
  const blanked = namesWhere((name) => deployed[name] === '');
  const misread = namesWhere((name, value) => deployed[name] !== value && deployed[name] !== '');
  const damaged = namesWhere((name, value) => name.startsWith('AEM_') && DAMAGED_BY_DEPLOY.test(value));
  const deploy = '`aio app deploy` would';
  return [
    ...warnOf(misread, (names) => `.env is not UTF-8, so ${deploy} not read ${names} correctly; save it as UTF-8.`),
    ...warnOf(
      blanked,
      (names) => `.env sets ${names} and has a later empty line, which ${deploy} use; delete that line.`,
    ),
    ...warnOf(damaged, (names) => `.env has a $ in ${names}, which ${deploy} damage; give credentials in base64.`),
  ];
}

function warnOf(names: string[], describe: (names: string) => string): string[] {
  return names.length === 0 ? [] : [`Warning: ${describe(names.join(', '))}`];
}

/** Windows PowerShell's `>>` appends UTF-16 to a UTF-8 file, and `aio app use` appends UTF-8 to a UTF-16 file. */
function refuseMixedEncodings(bytes: Buffer): void {
  const raw = bytes.toString('latin1');
  const hasWidePart = detectWideEncoding(bytes) !== undefined || raw.includes('=\0');
  if (!hasWidePart || !OUR_SETTING.test(raw)) return;
  const cause = '.env is partly UTF-8 and partly UTF-16, as after `>>` in Windows PowerShell';
  throw new Failure('usage', 'bad-setting', `${cause}; write its lines into a new file, and save that as UTF-8.`);
}
