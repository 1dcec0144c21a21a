import { Flags } from '@oclif/core';
import type { Check, Diagnosis } from '../../lib/operations/control/doctor';
import { EXIT_CODES } from '../base-command';
import { commandLine } from '../command-line';
import { IDP_FLAG } from '../idp-flag';
import { OperatorCommand } from '../operator-command';
import { PODS_FLAG } from '../request-command';
import { describeNext, PLAN, type NextStep } from '../next-step';

export default class Doctor extends OperatorCommand {
  static override description =
    'Check the credentials, the dispatcher, the bundle, the OSGi configuration, the pods and State. No user or group is changed.';
  static override flags = {
    ...IDP_FLAG,
    'accept-gain': Flags.string({
      description: 'a group that converted users are allowed to gain',
      multiple: true,
      helpValue: 'GROUP',
    }),
    ...PODS_FLAG,
  };

  async run(): Promise<Diagnosis> {
    const parsed = await this.parse(Doctor);
    const { flags } = parsed;
    const params = { idp: flags.idp, acceptGains: flags['accept-gain'], pods: flags.pods };
    const diagnosis = await this.operate((operator) => operator.control<Diagnosis>('doctor', params));
    const next: NextStep =
      diagnosis.status === 'ready'
        ? [commandLine(['plan'], parsed), PLAN[1]]
        : [commandLine(['doctor'], parsed), 'checks again once you have followed the remedy'];
    const warnings = diagnosis.findings.filter(({ severity }) => severity === 'warning');
    this.print(
      ...diagnosis.checks.map(describeCheck),
      ...warnings.flatMap(({ code, cause, remedy }) => ['', `warning ${code}: ${cause}`, `  ${remedy}`]),
      ...describeNext(next),
    );
    const failed = diagnosis.checks.find((check) => check.result === 'failed');
    if (failed) {
      if (this.jsonEnabled()) this.tell(failed.failure.message);
      process.exitCode = EXIT_CODES[failed.failure.kind === 'usage' ? 'usage' : 'refused'];
    }
    return diagnosis;
  }
}

function describeCheck(check: Check): string {
  const text = check.result === 'ok' ? check.note : check.result === 'failed' ? check.failure.message : '';
  return `${check.result.padEnd(8)}${check.name.padEnd(16)}${text}`.trimEnd();
}
