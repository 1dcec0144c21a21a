import { resolve } from 'node:path';
import { Args, Flags } from '@oclif/core';
import { exportApp } from '../../local/export-app';
import { packageVersion } from '../../local/paths';
import { BaseCommand } from '../base-command';

export default class ExportApp extends BaseCommand {
  static override description = 'Write the built actions as an App Builder app, ready for `aio app deploy`.';
  static override args = {
    folder: Args.string({ description: 'where to write the app', required: true, ignoreStdin: true }),
  };
  static override flags = {
    force: Flags.boolean({ description: 'replace the files of an earlier release; .env is never changed' }),
  };

  async run(): Promise<{ folder: string; files: string[] }> {
    const { args, flags } = await this.parse(ExportApp);
    const folder = resolve(args.folder);
    const files = exportApp(folder, packageVersion(), flags.force);
    this.print(
      `The app is in ${folder}. There, run \`aio app use\`, add the settings of .env.example to .env, and run \`aio app deploy --force-deploy\`.`,
    );
    return { folder, files };
  }
}
