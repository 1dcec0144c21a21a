import { resolve } from 'node:path';
import { Flags } from '@oclif/core';
import type { PlanOutline } from '../../lib/operations/control/plan-pages';
import type { RunView } from '../../lib/operations/control/view';
import { describeFailure, isFailure, type FailureRecord } from '../../lib/platform/failure';
import type { Sandbox } from '../../local/sandbox/sandbox';
import { withThrowawaySandbox } from '../../local/sandbox/throwaway';
import { EXIT_CODES } from '../base-command';
import { describeRun, formatCount } from '../describe-run';
import { EXPORT_FLAGS, readComparison, type Comparison } from '../handover/comparison';
import type { Operator } from '../operator';
import { OperatorCommand } from '../operator-command';
import { configureRehearsal, type Login } from '../rehearsal/configuration';
import { copyPlan, findUnlike, type Copy } from '../rehearsal/copy-plan';
import { Rehearsal } from '../rehearsal/rehearsal';
import { RUN_ARGUMENT } from '../request-command';
import { writeReport } from '../write-report';
import { commandLine } from '../command-line';
import { describeNext } from '../next-step';

const NEVER_COPIED = [
  'Content, ACLs and closed user groups. Logins are compared by their groups.',
  'Passwords, profiles, custom code and other pods.',
];

/** The rehearsed run, under the ID of the real one. */
interface Rehearsed extends Partial<RunView> {
  passed: boolean;
  /** A sentence for each step that has passed, and why the next did not. */
  steps: string[];
  failure?: FailureRecord;
  notCopied: string[];
  report?: string;
}

interface Script {
  outline: PlanOutline;
  copy: Copy;
  comparison?: Comparison;
  login: Login;
  /** Where the report goes. */
  output: string;
}

export default class Rehearse extends OperatorCommand {
  static override description =
    "Try a run's plan, its rollback and its hand-over on a throwaway copy of its users and groups. AEM is not contacted.";
  static override args = RUN_ARGUMENT;
  static override flags = {
    ...EXPORT_FLAGS,
    project: Flags.string({ description: 'your AEM project, whose OSGi configuration is used', helpValue: 'DIR' }),
    environment: Flags.option({
      description: "which of the project's run modes apply (default: prod)",
      options: ['dev', 'stage', 'prod'] as const,
      dependsOn: ['project'],
    })(),
    output: Flags.string({
      description: 'where to write the report',
      default: 'aem-identity-rehearsal.html',
      helpValue: 'FILE',
    }),
  };

  async run(): Promise<Rehearsed> {
    const parsed = await this.parse(Rehearse);
    const { args, flags } = parsed;
    const tell = (line: string): void => this.tell(line);
    const comparison = await readComparison(flags, tell);
    const project =
      flags.project === undefined ? undefined : { folder: flags.project, environment: flags.environment ?? 'prod' };
    const result = await this.operateOn(args.run, async (operator, runId) => {
      const outline = await operator.control<PlanOutline>('plan-outline', { runId });
      const { options, notCopied, login } = await configureRehearsal(outline.spec, project);
      this.tell('Only the stored plan is read. Starting Apache Sling and Oak on loopback…');
      return withThrowawaySandbox({ ...options, onProgress: tell }, async (sandbox) => {
        this.tell(
          `Copying ${formatCount(outline.counts.users)} users and ${formatCount(outline.counts.groups)} groups…`,
        );
        const copy = await copyPlan(operator, runId, outline, sandbox);
        const gaps = [...NEVER_COPIED, ...notCopied, ...describeGaps(outline, await findUnlike(sandbox, copy))];
        // Only the sandbox's variables are passed, so that no request can reach the real AEM or its workspace.
        const variables = { ...sandbox.info.env, AEM_IDENTITY_STATE_MB_PER_MINUTE: '1000' };
        const play = (inner: Operator) =>
          this.play(inner, sandbox, { outline, copy, comparison, login, output: resolve(flags.output) });
        return { ...(await this.operate(play, { variables })), runId, notCopied: gaps };
      });
    });
    this.print('', 'Not copied:', ...result.notCopied.map((line) => `  ${line}`), '', ...result.steps);
    if (result.report) this.print(`The report is in ${result.report}`);
    this.print(
      `The rehearsal of run ${result.runId} has ${result.passed ? 'passed' : 'failed'}.`,
      ...describeNext(
        result.passed
          ? [`status ${result.runId}`, 'shows the real run, which is unchanged, and its next step']
          : [commandLine(['rehearse', result.runId], parsed), 'tries again once you have removed the cause'],
      ),
    );
    if (result.failure) {
      this.tell(result.failure.message);
      process.exitCode = EXIT_CODES[result.failure.kind];
    }
    return result;
  }

  private async play(
    operator: Operator,
    sandbox: Sandbox,
    { outline, copy, comparison, login, output }: Script,
  ): Promise<Omit<Rehearsed, 'notCopied'>> {
    const stage = {
      sandbox,
      operator,
      login,
      follow: (runId: string) => this.follow(operator, runId),
      tell: (line: string) => this.tell(line),
    };
    const rehearsal = new Rehearsal(stage, outline, copy);
    const failure = await rehearsal.play(comparison).then(
      () => undefined,
      (error: unknown) => {
        if (!isFailure(error)) throw error;
        return describeFailure(error);
      },
    );
    const { run, passed: steps } = rehearsal;
    if (run) {
      await writeReport(operator, run.runId, 'html', output);
      this.print('In the sandbox:', ...describeRun(run, { plannedFindings: false, hints: false }));
    }
    return { ...run, passed: !failure, steps, failure, report: run && output };
  }
}

function describeGaps({ spec }: PlanOutline, unlike: string[]): string[] {
  const isNarrowed = spec.limit !== undefined || spec.lists.users !== undefined || spec.lists.groups !== undefined;
  const named = unlike.slice(0, 10).join(', ');
  return [
    ...(isNarrowed ? ['The users and groups outside the scope of the plan.'] : []),
    ...(unlike.length > 0
      ? [
          `Some groups of ${formatCount(unlike.length)} user(s), whose login differs from the one in AEM: ${named}. The rehearsal is less reliable for these users.`,
        ]
      : []),
  ];
}
