import { readFile } from 'node:fs/promises';
import { Failure } from '../lib/platform/failure';
import { LOOPBACK, withScheme } from '../lib/platform/http/send';
import { decodeText } from '../lib/platform/text/encoding';
import { loadEnvFile } from './env-file';

/** An Adobe I/O Runtime namespace, or anything that speaks its API. */
export interface Workspace {
  apihost: string;
  namespace: string;
  apiKey: string;
}

export interface Environment {
  variables: NodeJS.ProcessEnv;
  /** Where the actions are deployed. Without one, they run in the embedded runtime. */
  workspace?: Workspace;
}

/** Reads the variables, `.env` in the current folder and the aio CLI's configuration, in that order of precedence. */
export async function readEnvironment(): Promise<Environment> {
  await loadEnvFile();
  const { default: aioConfig } = await import('@adobe/aio-lib-core-config');
  // Under the aio CLI, the library may have cached its own reading of .env.
  aioConfig.reload();
  const setting = (key: string): string | undefined => {
    const value = aioConfig.get(`runtime.${key}`);
    return typeof value === 'string' && value !== '' ? value : undefined;
  };
  const [namespace, apiKey, apihost = 'https://adobeioruntime.net'] = ['namespace', 'auth', 'apihost'].map(setting);
  const variables = { ...process.env, AEM_CREDENTIALS: await readCredentials(process.env) };
  const workspace = namespace && apiKey ? { apihost, namespace, apiKey } : undefined;
  return { variables, workspace: chooseWorkspace(workspace, variables) };
}

export function isLoopback(address: string): boolean {
  const url = withScheme(address);
  return URL.canParse(url) && LOOPBACK.test(new URL(url).hostname);
}

function chooseWorkspace(workspace: Workspace | undefined, variables: NodeJS.ProcessEnv): Workspace | undefined {
  const { AEM_IDENTITY_RUNTIME: choice = '', AEM_URL: aemUrl = '' } = variables;
  if (choice === 'embedded') return undefined;
  if (choice === '') {
    // Someone who points at a sandbox or an SDK does not mean the AEM that their selected workspace is deployed for.
    return workspace && isLoopback(aemUrl) && !isLoopback(workspace.apihost) ? undefined : workspace;
  }
  if (choice === 'adobe' && workspace) return workspace;
  const cause = choice === 'adobe' ? 'No workspace is selected' : `AEM_IDENTITY_RUNTIME is '${choice}'`;
  throw new Failure('usage', 'bad-setting', `${cause}; set it to embedded, or to adobe after \`aio app use\`.`);
}

/** The actions take credentials as base64, which no expansion of `$` can damage. */
async function readCredentials({
  AEM_CREDENTIALS: given = '',
  AEM_CREDENTIALS_FILE: file,
}: NodeJS.ProcessEnv): Promise<string> {
  if (given !== '' || !file) return /^[\w+/=\s-]*$/.test(given) ? given : Buffer.from(given).toString('base64');
  const bytes = await readFile(file).catch(() => {
    throw new Failure(
      'usage',
      'bad-setting',
      `Cannot read ${file}; set AEM_CREDENTIALS_FILE to the Developer Console's JSON.`,
    );
  });
  return Buffer.from(await decodeText(bytes)).toString('base64');
}
