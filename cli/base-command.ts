import { Command, Errors, type Interfaces } from '@oclif/core';
import { describeFailure, Failure, type FailureKind } from '../lib/platform/failure';
import { printable, printableJson } from '../lib/platform/text/printable';
import { loadEnvFile } from './env-file';
import { didYouMean } from './did-you-mean';

export const EXIT_CODES: Record<FailureKind, number> = { failed: 1, usage: 2, refused: 3 };

/** What every command shares: `.env`, `--json`, safe output, and failures as one sentence and an exit code. */
export abstract class BaseCommand extends Command {
  static override enableJsonFlag = true;

  /** Runs before the flags are parsed, since a flag may take its value from a setting. */
  protected override async init(): Promise<void> {
    await super.init();
    for (const warning of await loadEnvFile()) this.tell(warning);
  }

  /** Prints result lines on stdout, unless `--json` was given. */
  protected print(...lines: string[]): void {
    for (const line of lines) this.log(printable(line));
  }

  /** Prints a line on stderr, also under `--json`. */
  protected tell(line: string): void {
    process.stderr.write(`${printable(line)}\n`);
  }

  protected override logJson(json: unknown): void {
    process.stdout.write(`${printableJson(json, 2)}\n`);
  }

  protected override catch(error: Error): Promise<void> {
    if (error instanceof Errors.ExitError) throw error;
    const failure = describeFailure(error instanceof Errors.CLIError ? this.asUsageFailure(error) : error);
    if (this.jsonEnabled()) this.logJson({ error: failure });
    this.tell(failure.message);
    process.exitCode = EXIT_CODES[failure.kind];
    return Promise.resolve();
  }

  /** oclif's types promise flags even for a command that declares none. */
  private get declaredFlags(): Partial<Interfaces.FlagInput> {
    return { ...this.ctor.flags };
  }

  private asUsageFailure(error: Error): Failure {
    const cause = error.message.replace('See more help with --help', '').replace(/\s+/g, ' ').trim();
    const [, missing = ''] = /Missing required flag ([\w-]+)$/.exec(cause) ?? [];
    const setting = this.declaredFlags[missing]?.env;
    if (setting) {
      const remedy = `add --${missing}, or set ${setting} in the shell or in .env`;
      return new Failure('usage', 'wrong-usage', `This command needs a value for --${missing}; ${remedy}.`);
    }
    return new Failure(
      'usage',
      'wrong-usage',
      `${cause}; add --help to see how this command is used.${this.guessFlag(error)}`,
    );
  }

  private guessFlag(error: Error): string {
    const [unknown] = 'flags' in error && Array.isArray(error.flags) ? (error.flags as string[]) : [];
    const known = ['json', ...Object.keys(this.declaredFlags)].map((name) => `--${name}`);
    return unknown === undefined ? '' : didYouMean(unknown.replace(/=.*/s, ''), known);
  }
}
