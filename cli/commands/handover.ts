import { Flags } from '@oclif/core';
import { stringify } from 'csv-stringify/sync';
import type { RunView } from '../../lib/operations/control/view';
import { Failure } from '../../lib/platform/failure';
import { commandLine } from '../command-line';
import { formatCount } from '../describe-run';
import { EXPORT_FLAGS, readComparison, type Comparison } from '../handover/comparison';
import { MapSuggester, type Suggestion } from '../handover/suggest-map';
import { uploadExport } from '../handover/upload-export';
import type { Operator } from '../operator';
import { shortfallOf } from '../operator-command';
import { RequestCommand, RUN_ARGUMENT, WORK_FLAGS, workOptions } from '../request-command';
import { hasBrokenOff } from '../site-command';

type Result = RunView & { suggestedMap?: Suggestion[] };

export default class Handover extends RequestCommand {
  static override description =
    "Hand a completed run's users over to the IdP. At the next login, each user gets the groups that the IdP sends.";
  static override examples = [
    '<%= config.bin %> <%= command.id %> RUN --idp-export members.csv --dry-run',
    '<%= config.bin %> <%= command.id %> RUN --idp-export members.csv --map groups.csv',
  ];
  static override args = RUN_ARGUMENT;
  static override flags = {
    ...EXPORT_FLAGS,
    'dry-run': Flags.boolean({ description: 'show who would be handed over, suggest a map, and change nothing' }),
    ...WORK_FLAGS,
  };

  async run(): Promise<Result> {
    const parsed = await this.parse(Handover);
    const { args, flags } = parsed;
    const dryRun = flags['dry-run'] || undefined;
    const comparison = await readComparison(flags, (line) => this.tell(line));
    if (!comparison) this.tell('Without --idp-export, nothing checks that the IdP sends the groups of these users.');
    if (!comparison && !dryRun) return this.request('handover', args.run, ['completed'], workOptions(flags));
    return this.operateOn(args.run, (operator, runId) =>
      this.compare(
        operator,
        runId,
        comparison,
        { dryRun, ...workOptions(flags) },
        commandLine(['handover', runId], parsed),
      ),
    );
  }

  private async compare(
    operator: Operator,
    runId: string,
    comparison: Comparison | undefined,
    options: { dryRun?: boolean },
    again: string,
  ): Promise<Result> {
    const { status, idp } = await operator.status(runId);
    if (status !== 'completed') {
      const cause = `Run ${runId} is ${status}, and only a completed run can be handed over`;
      throw new Failure(
        'usage',
        'impossible-transition',
        `${cause}; finish it first, or try the export with \`aem-identity rehearse\`.`,
      );
    }
    const suggester = options.dryRun ? new MapSuggester() : undefined;
    const idpExport = comparison && (await uploadExport(operator, runId, comparison, suggester?.add.bind(suggester)));
    await operator.ask('handover', runId, { ...options, idpExport, accept: comparison?.accept });
    const run = await this.follow(operator, runId);
    if (!options.dryRun) return this.conclude(run, shortfallOf(run, ['completed']));

    this.conclude(run, hasBrokenOff(run) ? run.validationFailure : undefined, again);
    const mapped = new Set(comparison?.map.map(({ group }) => group.toLowerCase()));
    const suggestions = suggester?.suggest(idp, (group) => comparison?.idpExport.labelOf(group)) ?? [];
    const suggestedMap = suggestions.filter(({ group }) => !mapped.has(group.toLowerCase()));
    this.print(...describeSuggestions(suggestedMap));
    return { ...run, suggestedMap };
  }
}

function describeSuggestions(suggestions: Suggestion[]): string[] {
  if (suggestions.length === 0) return [];
  const rows = suggestions.map(({ group, idpGroup, inBoth, inEither }) => [
    group,
    idpGroup,
    `${formatCount(inBoth)} of ${formatCount(inEither)}`,
  ]);
  const lines = [['group', 'idpGroup', 'usersInBoth'], ...rows].map((row) =>
    stringify([row], { eof: false, escape_formulas: true }),
  );
  return [
    '',
    'These groups have mostly the same members. Check each row, save the rows as a file, and give that file with --map:',
    '',
    ...lines,
  ];
}
