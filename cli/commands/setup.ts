import { readFile } from 'node:fs/promises';
import { Flags } from '@oclif/core';
import { Failure } from '../../lib/platform/failure';
import { accountOf, DEFAULT_DAYS, DEFAULT_OUTPUT, NEVER, PROTECTION_LEVELS } from '../../lib/workstation/setup/options';
import { describeResult } from '../../lib/workstation/setup/report';
import type { SetupResult } from '../../lib/workstation/setup/setup';
import { decodeText } from '../../lib/platform/text/encoding';
import { homeDirectory, packageRoot, packageVersion } from '../../local/paths';
import { IDP_NAME } from '../../local/sandbox/configuration';
import { SandboxFolder } from '../../local/sandbox/folder';
import { BaseCommand } from '../base-command';
import { readEnvironment } from '../environment';

export default class Setup extends BaseCommand {
  static override summary = 'Write the packages, configuration and dispatcher rules that your AEM project needs.';
  static override description =
    'Setup contacts nothing and writes no secret. With --project it also edits your POMs, package filters, dispatcher files and .gitignore. It changes an existing file only with --force.';
  static override examples = [
    '<%= config.bin %> <%= command.id %> --project ../my-site --credentials service-credentials.json --dry-run',
    '<%= config.bin %> <%= command.id %> --idp saml-idp --credentials service-credentials.json',
    '<%= config.bin %> <%= command.id %> --project ../my-site --saml --allow-ip 203.0.113.0/24 --force',
  ];

  static override flags = {
    idp: Flags.string({
      summary: "The IdP's name, in its exact letter case. Default: the project's only IdP, else AEM_IDENTITY_IDP.",
    }),
    account: Flags.string({
      summary: 'The email of a technical account to allow. Default: the email in AEM_CREDENTIALS.',
      multiple: true,
    }),
    credentials: Flags.string({ summary: 'A Developer Console file to read that email from.', multiple: true }),
    project: Flags.string({ summary: 'The AEM project to merge with and, without --output, to write into.' }),
    output: Flags.string({ summary: `The folder to write. Default: the project, or ${DEFAULT_OUTPUT}.` }),
    app: Flags.string({
      summary: "The project's folder under /apps. Default: the folder that has its OSGi configuration.",
    }),
    module: Flags.string({
      summary: 'The Maven module for the OSGi configuration. Default: the one that is deployed.',
    }),
    environment: Flags.string({
      summary: 'An environment to set up: dev, stage, prod or rde. Default: those that use the IdP.',
      multiple: true,
      delimiter: ',',
    }),
    expires: Flags.string({
      summary: `The last day on which the endpoints answer, as YYYY-MM-DD or ${NEVER}. Default: in ${DEFAULT_DAYS} days.`,
    }),
    'allow-ip': Flags.string({
      summary: 'An IP address or range that may call the endpoints. Setup writes a CDN rule for it.',
      multiple: true,
      delimiter: ',',
    }),
    saml: Flags.boolean({ summary: 'Write SAML settings in place of a sync handler.' }),
    provider: Flags.boolean({
      summary:
        'Whether an OIDC, LDAP or custom provider logs users in under this IdP name. Default: read from the project.',
      allowNo: true,
    }),
    protection: Flags.option({ options: PROTECTION_LEVELS, summary: 'Set protectExternalIdentities.' })(),
    force: Flags.boolean({ summary: 'Allow changes to existing files.' }),
    'dry-run': Flags.boolean({ summary: 'Write nothing, and show as a diff what --force would change.' }),
  };

  async run(): Promise<SetupResult> {
    const { flags } = await this.parse(Setup);
    const { account = [], credentials = [], project, output, app, expires, saml, provider, protection, force } = flags;
    const accounts = [...account, ...(await Promise.all(credentials.map(readAccount)))];
    const { variables } = await readEnvironment();
    if (accounts.length === 0 && variables.AEM_CREDENTIALS) accounts.push(accountOf(variables.AEM_CREDENTIALS));

    // Loaded here because oclif loads every command at each start.
    const { setUp } = await import('../../lib/workstation/setup/setup.js');
    const result = await setUp(
      {
        idp: flags.idp,
        defaultIdp: flags.idp === undefined ? configuredIdp(variables, project) : undefined,
        accounts,
        project,
        output,
        app,
        module: flags.module,
        environments: flags.environment,
        expires,
        allowedIps: flags['allow-ip'],
        saml,
        provider,
        protection,
        force,
        dryRun: flags['dry-run'],
      },
      { root: packageRoot, version: packageVersion() },
    );
    for (const line of describeResult(result)) this.log(line);
    return result;
  }
}

async function readAccount(file: string): Promise<string> {
  const bytes = await readFile(file).catch(() => {
    // The value may be the credentials themselves instead of a file name, and those must not appear in a log.
    const name = /^[^{"]{1,200}\.\w{1,8}$/.test(file) ? file : 'the file given as --credentials';
    throw new Failure('usage', 'wrong-usage', `Cannot read ${name}; give the path of the Developer Console's JSON.`);
  });
  return accountOf(await decodeText(bytes));
}

/** The IdP that the variables imply. A project says more about its own IdP than a sandbox does. */
function configuredIdp(variables: NodeJS.ProcessEnv, project: string | undefined): string | undefined {
  if (variables.AEM_IDENTITY_IDP) return variables.AEM_IDENTITY_IDP;
  const state = new SandboxFolder(homeDirectory(variables)).readState();
  return !project && state && variables.AEM_URL === `http://127.0.0.1:${state.aemPort}` ? IDP_NAME : undefined;
}
