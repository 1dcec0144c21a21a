import { Args, Flags } from '@oclif/core';
import { needsChange } from '../../lib/workstation/scan/finding';
import { formatSarif } from '../../lib/workstation/scan/sarif-report';
import { formatText } from '../../lib/workstation/scan/text-report';
import { packageVersion } from '../../local/paths';
import { BaseCommand, EXIT_CODES } from '../base-command';

export default class Scan extends BaseCommand {
  static override summary = 'Find the code and configuration that must change before the cut-over.';
  static override description =
    'Reads Java, Groovy, JSP and APM scripts, OSGi configuration, repoinit, AC Tool files and content packages. ' +
    'Lists the skipped files that may be relevant. Exits with 3 when there is something to change.';
  static override examples = [
    '<%= config.bin %> <%= command.id %> ../my-site',
    '<%= config.bin %> <%= command.id %> . --format sarif > scan.sarif',
  ];

  static override args = {
    dir: Args.string({ description: 'folder of the AEM project', required: true, ignoreStdin: true }),
  };

  static override flags = {
    format: Flags.option({ options: ['text', 'json', 'sarif'] as const, default: 'text', summary: 'Output format.' })(),
    'include-tests': Flags.boolean({ summary: 'Also scan src/test folders and the modules it.tests and ui.tests.' }),
  };

  async run(): Promise<object> {
    const { args, flags } = await this.parse(Scan);
    // Loaded here because oclif loads every command to print help, and the Java parser is a native library.
    const { scanProject } = await import('../../lib/workstation/scan/scan-project.js');
    const result = await scanProject(args.dir, { includeTests: flags['include-tests'] });
    if (result.findings.some(needsChange)) process.exitCode = EXIT_CODES.refused;

    const document =
      flags.format === 'sarif' ? formatSarif(result.findings, args.dir, packageVersion(), result) : result;
    if (flags.format === 'text') for (const line of formatText(result)) this.print(line);
    else if (!this.jsonEnabled()) this.logJson(document);
    return document;
  }
}
