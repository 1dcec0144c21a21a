import { describeCredentials, type SandboxCredentials } from './accounts';
import { IDP_NAME, type Part } from './configuration';
import type { SandboxFolder, SandboxState } from './folder';
import type { SyncMode } from './pods/packages';

export interface SandboxInfo {
  aemUrl: string;
  imsUrl: string;
  idpName: string;
  /** Bearer tokens that never expire, of the allowed account and of the other one. */
  token: string;
  otherToken: string;
  /** The two accounts' user IDs. */
  account: string;
  otherAccount: string;
  /** The allowed account's `user:password`. */
  basic: string;
  credentials: SandboxCredentials;
  without: Part[];
  /** Whether an identity provider logs users in through the login module. */
  provider: boolean;
  pods: number;
  /** How the pods were synchronized at the start. A single pod has neither this field nor the next. */
  sync?: SyncMode;
  syncDelayMs?: number;
  /** Points the other commands at this sandbox. */
  env: { AEM_URL: string; AEM_CREDENTIALS: string; AEM_IDENTITY_HOME: string };
}

export function describeSandbox(folder: SandboxFolder, state: SandboxState): SandboxInfo {
  const secrets = folder.readSecrets();
  const { allowed, other } = secrets;
  const aemUrl = `http://127.0.0.1:${state.aemPort}`;
  const imsUrl = `http://127.0.0.1:${state.controlPort}`;
  const credentials = describeCredentials(secrets, imsUrl);
  const encoded = Buffer.from(JSON.stringify(credentials.oauth)).toString('base64');
  return {
    aemUrl,
    imsUrl,
    idpName: IDP_NAME,
    token: allowed.token,
    otherToken: other.token,
    account: allowed.email,
    otherAccount: other.email,
    basic: `${allowed.email}:${allowed.password}`,
    credentials,
    without: state.without,
    provider: state.provider ?? false,
    pods: state.pods ?? 1,
    ...(state.pods && { sync: state.sync, syncDelayMs: state.syncDelayMs }),
    env: { AEM_URL: aemUrl, AEM_CREDENTIALS: encoded, AEM_IDENTITY_HOME: folder.home },
  };
}
