import { once } from 'node:events';
import { Flags } from '@oclif/core';
import { printable } from '../../../lib/platform/text/printable';
import { homeDirectory } from '../../../local/paths';
import type { DumpEntry } from '../../../local/sandbox/directory';
import { attachSandbox } from '../../../local/sandbox/sandbox';
import { BaseCommand } from '../../base-command';

export default class SandboxDump extends BaseCommand {
  static override summary = "Print the sandbox's users and groups as JSON, with what each user can read.";
  static override flags = {
    pod: Flags.integer({ summary: 'Show this pod as it is now.', helpValue: 'K', min: 1, default: 1 }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(SandboxDump);
    const sandbox = await attachSandbox(homeDirectory());
    try {
      for await (const text of formatDump(sandbox.pod(flags.pod).dumpEntries())) {
        if (!process.stdout.write(text)) await once(process.stdout, 'drain');
      }
    } catch (error) {
      // A program such as `head` has closed the pipe, which is not an error.
      if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
    }
  }

  /** The document has been streamed already; only a failure is left to print. */
  protected override logJson(json: unknown): void {
    if (json !== undefined) super.logJson(json);
  }
}

/** One identity a line, so that two dumps compare well with diff. Oak always has a user and a group. */
async function* formatDump(entries: AsyncIterable<DumpEntry>): AsyncGenerator<string> {
  const openings = { user: '{\n  "users": [\n', group: '\n  ],\n  "groups": [\n' };
  let section: keyof typeof openings | undefined;
  for await (const entry of entries) {
    const [kind, identity] = 'user' in entry ? (['user', entry.user] as const) : (['group', entry.group] as const);
    yield `${kind === section ? ',\n' : openings[kind]}    ${printable(JSON.stringify(identity))}`;
    section = kind;
  }
  yield '\n  ]\n}\n';
}
