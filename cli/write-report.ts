import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { open, realpath, rename, stat, writeFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { Failure, isFailure } from '../lib/platform/failure';
import { printable } from '../lib/platform/text/printable';
import type { FormatName } from '../lib/operations/report/format';
import type { ReportPage } from '../lib/operations/report/page';
import type { Operator } from './operator';
import { ProgressLine } from './progress-line';

/**
 * State's bandwidth limit resets each minute. After this many pages without progress, the cause must be another one.
 */
const MAX_FRUITLESS_PAGES = 10;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Writes a run's report to a file, which is replaced only once the whole report is there. */
export async function writeReport(operator: Operator, runId: string, format: FormatName, file: string): Promise<void> {
  const pages = readPages(operator, runId, format, new ProgressLine());
  try {
    const existing = await stat(file).catch(() => undefined);
    // A device or a named pipe must be written to, not replaced.
    if (existing && !existing.isFile()) await writeFile(file, pages);
    else await replaceFile(existing ? await realpath(file) : file, pages);
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (isFailure(error) || !syscall) throw error;
    const message = `${file} cannot be written (${code ?? syscall}); name a file in a folder that exists, is writable and has room.`;
    throw new Failure(code === 'ENOSPC' ? 'failed' : 'usage', 'report-unwritable', message, { cause: error });
  }
}

/** Writes a run's report to stdout, for as long as anyone reads it. */
export async function printReport(operator: Operator, runId: string, format: FormatName): Promise<void> {
  const { stdout } = process;
  // The callback below handles the error. Without a listener here, the error would end the process.
  stdout.on('error', () => undefined);
  for await (const text of readPages(operator, runId, format, stdout.isTTY ? undefined : new ProgressLine())) {
    const safe = stdout.isTTY ? text.split(/\r?\n/).map(printable).join('\n') : text;
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) => stdout.write(safe, resolve));
    if (error?.code === 'EPIPE') return;
    if (error) {
      const message = `The report cannot be written to stdout (${error.code ?? error.message}); use --output FILE.`;
      throw new Failure('failed', 'report-unwritable', message);
    }
  }
}

async function replaceFile(file: string, pages: AsyncIterable<string>): Promise<void> {
  const partial = `${file}.${randomUUID().slice(0, 8)}.part`;
  // The report contains user IDs, so only the file's owner may read it.
  const handle = await open(partial, 'wx', 0o600);
  const discard = (): void => {
    for (const signal of SIGNALS) process.off(signal, leave);
    rmSync(partial, { force: true });
  };
  const leave = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, leave);
  try {
    await writeFile(handle, pages).finally(() => handle.close());
    await rename(partial, file);
  } finally {
    discard();
  }
}

async function* readPages(
  operator: Operator,
  runId: string,
  format: FormatName,
  progress: ProgressLine | undefined,
): AsyncGenerator<string> {
  let [bytes, fruitless] = [0, 0];
  let cursor: string | undefined;
  try {
    for (;;) {
      const page = await operator.control<ReportPage>('report', { runId, format, cursor });
      yield page.text;
      if (page.cursor === undefined) return;

      fruitless = page.cursor === cursor ? fruitless + 1 : 0;
      if (fruitless === MAX_FRUITLESS_PAGES) {
        const message =
          'State has had no bandwidth to spare for ten minutes; pause the runs that are working, then try again.';
        throw new Failure('failed', 'state-throttled', message);
      }
      cursor = page.cursor;
      bytes += Buffer.byteLength(page.text);
      const { waitSeconds = 0 } = page;
      const waiting = waitSeconds > 0 ? " · waiting: keeping under State's bandwidth limit" : '';
      progress?.showText(`report · ${(bytes / 1e6).toFixed(1)} MB${waiting}`, 'report');
      await sleep(waitSeconds * 1000);
    }
  } finally {
    progress?.clear();
  }
}
