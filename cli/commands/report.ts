import { extname, resolve } from 'node:path';
import { Flags } from '@oclif/core';
import { Failure } from '../../lib/platform/failure';
import { FORMAT_NAMES, type FormatName } from '../../lib/operations/report/format';
import { OperatorCommand } from '../operator-command';
import { RUN_ARGUMENT } from '../request-command';
import { printReport, writeReport } from '../write-report';
import { describeNext } from '../next-step';

const OTHER_EXTENSIONS = new Map<string, FormatName>([
  ['htm', 'html'],
  ['ndjson', 'jsonl'],
]);

export default class Report extends OperatorCommand {
  static override description = 'Write a report of a run from its records. AEM is not contacted.';
  static override examples = [
    '<%= config.bin %> <%= command.id %> latest --output report.html',
    '<%= config.bin %> <%= command.id %> run-4f9c2a71d0 --format csv > identities.csv',
  ];
  static override args = RUN_ARGUMENT;
  static override flags = {
    format: Flags.option({
      description:
        'csv: a row for each identity; html: a page for the people who approve the change; jsonl: the audit trail (default: the extension of --output)',
      options: FORMAT_NAMES,
    })(),
    output: Flags.string({ description: 'write to this file rather than to stdout', helpValue: 'FILE' }),
  };

  async run(): Promise<{ runId: string; format: FormatName; output?: string }> {
    const { args, flags } = await this.parse(Report);
    const { output, format = formatOf(output) } = flags;
    if (!output && this.jsonEnabled()) {
      throw new Failure('usage', 'wrong-usage', 'The report and --json cannot share stdout; add --output FILE.');
    }
    return this.operateOn(args.run, async (operator, runId) => {
      if (!output) {
        await printReport(operator, runId, format);
        return { runId, format };
      }
      await writeReport(operator, runId, format, output);
      this.print(
        `Wrote the report of run ${runId} to ${output}.`,
        ...describeNext([`status ${runId}`, "shows the run's next step"]),
      );
      return { runId, format, output: resolve(output) };
    });
  }
}

function formatOf(file = ''): FormatName {
  const extension = extname(file).slice(1).toLowerCase();
  const format = OTHER_EXTENSIONS.get(extension) ?? FORMAT_NAMES.find((name) => name === extension);
  if (format) return format;
  const remedy = `add --format, or --output with a file name that ends in .${FORMAT_NAMES.join(', .')}`;
  throw new Failure('usage', 'wrong-usage', `Nothing says which format the report should have; ${remedy}.`);
}
