import { once } from 'node:events';
import { Flags } from '@oclif/core';
import { BaseCommand } from '../base-command';
import { readEnvironment } from '../environment';
import { startEmbedded } from '../action-client';
import { describeActivation } from '../describe-activation';

export default class Runtime extends BaseCommand {
  static override description = 'Keep the embedded runtime running until Ctrl-C, with its schedule and its webhook.';
  static override flags = {
    port: Flags.integer({ description: 'the port on 127.0.0.1 (default: a free port)', min: 1, max: 65_535 }),
  };

  async run(): Promise<undefined> {
    const { flags } = await this.parse(Runtime);
    const { variables } = await readEnvironment();
    const runtime = await startEmbedded(variables, {
      alarms: true,
      port: flags.port,
      onActivation: (activation) => describeActivation(activation).forEach((line) => this.tell(line)),
    });
    const { apihost, namespace, apiKey, webhookUrl } = runtime;
    const env = { AIO_RUNTIME_APIHOST: apihost, AIO_RUNTIME_NAMESPACE: namespace, AIO_RUNTIME_AUTH: apiKey };
    this.tell(
      `Using ${variables.AEM_URL ? `AEM at ${variables.AEM_URL}` : 'no AEM (AEM_URL is not set)'} through the embedded runtime at ${apihost}.`,
    );
    // The JSON document is printed now, because the command returns only when it is stopped.
    if (this.jsonEnabled()) this.logJson({ apihost, namespace, webhookUrl, env });
    this.print(`Webhook: ${webhookUrl}`, 'To reach it with the aio CLI, until Ctrl-C ends it:');
    this.print(...Object.entries(env).map(([name, value]) => `  export ${name}=${value}`));
    this.tell('Each tick of the schedule, every five minutes, and each call of the webhook is shown below.');
    await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
    await runtime.stop();
    return undefined;
  }

  protected override logJson(json: unknown): void {
    if (json !== undefined) super.logJson(json);
  }
}
