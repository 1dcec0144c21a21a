import { Args } from '@oclif/core';
import type { Explained } from '../../lib/operations/explain/explain-user';
import { describeUser } from '../describe-user';
import type { Operator } from '../operator';
import { OperatorCommand } from '../operator-command';
import { ProgressLine } from '../progress-line';
import { describeNext } from '../next-step';

export default class Explain extends OperatorCommand {
  static override description =
    'Show which groups a user has and why, what each run did to the user, and what to do if something is wrong.';
  static override args = { user: Args.string({ description: "the user's ID", required: true, ignoreStdin: true }) };

  async run(): Promise<Explained> {
    const { args } = await this.parse(Explain);
    const explained = await this.operate((operator) => explain(operator, args.user));
    this.print(...describeUser(explained), ...describeNext(['validate', 'checks every migrated user in the same way']));
    return explained;
  }
}

async function explain(operator: Operator, user: string): Promise<Explained> {
  const line = new ProgressLine();
  for (let cursor: string | undefined; ;) {
    const answer = await operator.pacedControl<Explained | { cursor: string }>('explain', { user, cursor });
    line.clear();
    if (!('cursor' in answer)) {
      const { user: id, pods, runs, nextSync, findings, ended } = answer;
      return { user: id, pods, runs, nextSync, findings, ended };
    }
    cursor = answer.cursor;
    line.showText("Searching the runs' records…");
  }
}
