import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { APACHE_MODULES, obtainProgram } from '../../scripts/test-programs';
import { readDispatcherRules } from './dispatcher-rules';
import type { WebTier } from './fault-rig';

const httpd = obtainProgram('apache');

/** Skips its tests on a machine that has no Apache and cannot download it. */
export const describeWithApache = httpd ? describe : describe.skip;

/** The body that Apache sends in place of any error. */
export const ERROR_PAGE = 'The error page of the site';

const MODULES = ['mpm_event', 'authz_core', 'proxy', 'proxy_http', 'rewrite', 'lua'];
const ERROR_STATUSES = [400, 401, 403, 404, 405, 409, 413, 429, 500];
const START_TIMEOUT_MS = 60_000;

/**
 * Real Apache httpd on loopback, in the place of a dispatcher with `DispatcherPassError 1`. It passes on only the
 * methods, paths and request headers that `setup`'s rules admit, and replaces the body of every error.
 */
export class Apache implements WebTier {
  url!: string;

  private folder?: string;
  private child?: ChildProcess;
  private ended?: Promise<unknown>;

  async start(target: string): Promise<string> {
    const [program, modules] = [httpd!.path, findModules(httpd!.root)];
    const folder = (this.folder = mkdtempSync(join(tmpdir(), 'aem-identity-apache-')));
    const address = `127.0.0.1:${await freePort()}`;
    const [configuration, script] = [join(folder, 'httpd.conf'), join(folder, 'headers.lua')];
    writeFileSync(configuration, describeServer({ folder, modules, address, target, script }));
    writeFileSync(script, describeHeaderFilter());
    // Started by root, Apache serves as another user, who must be able to read the script.
    chmodSync(folder, 0o755);
    chmodSync(script, 0o644);

    this.url = `http://${address}`;
    await this.launch(program, configuration, join(folder, 'error.log'));
    return this.url;
  }

  async stop() {
    this.child?.kill();
    await this.ended;
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
  }

  private async launch(program: string, configuration: string, logFile: string) {
    const args = ['-f', configuration, '-DFOREGROUND'];
    const child = (this.child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'] }));
    let [output, running] = ['', true];
    child.stderr.setEncoding('utf8').on('data', (text) => (output += text));
    child.on('error', ({ message }) => (output += message));
    this.ended = new Promise((resolve) => child.on('close', resolve)).then(() => (running = false));

    for (const giveUpAt = Date.now() + START_TIMEOUT_MS; running && Date.now() < giveUpAt; await sleep(50)) {
      const answer = await fetch(this.url, { signal: AbortSignal.timeout(5_000) }).catch(() => undefined);
      if ((await answer?.text()) === ERROR_PAGE) return;
    }
    const log = existsSync(logFile) ? readFileSync(logFile, 'utf8') : '';
    throw new Error(`${program} did not start; correct what it reports, or set APACHE_PATH:\n${output}${log}`);
  }
}

function findModules(root: string): string {
  const folder = process.env.APACHE_MODULES || join(root, APACHE_MODULES);
  const missing = MODULES.find((name) => !existsSync(join(folder, `mod_${name}.so`)));
  if (!missing) return folder;
  throw new Error(`${folder} has no mod_${missing}.so; set APACHE_MODULES to the folder of Apache's modules.`);
}

async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

type Places = Record<'folder' | 'modules' | 'address' | 'target' | 'script', string>;

function describeServer({ folder, modules, address, target, script }: Places): string {
  return [
    ...MODULES.map((name) => `LoadModule ${name}_module "${modules}/mod_${name}.so"`),
    `ServerRoot "${folder}"`,
    `DefaultRuntimeDir "${folder}"`,
    'PidFile httpd.pid',
    'ErrorLog error.log',
    'ServerName localhost',
    `Listen ${address}`,
    'User #65534',
    'Group #65534',
    'StartServers 1',
    'ProxyErrorOverride On',
    'ProxyAddHeaders Off',
    ...ERROR_STATUSES.map((status) => `ErrorDocument ${status} "${ERROR_PAGE}"`),
    `LuaHookFixups "${script}" filter_headers`,
    'RewriteEngine On',
    ...readDispatcherRules().requests.flatMap(({ method, path }) => [
      `RewriteCond %{REQUEST_METHOD} =${method}`,
      `RewriteRule ^${path.replaceAll('.', '\\.')}$ ${target}${path} [P]`,
    ]),
    // A dispatcher answers 404 to whatever its filter denies.
    'RewriteRule ^ - [R=404]',
    '',
  ].join('\n');
}

/** mod_headers can only remove headers that it is told by name, so a script removes all but the admitted ones. */
function describeHeaderFilter(): string {
  const admitted = readDispatcherRules().headers.map((name) => `["${name}"] = true`);
  return `
local admitted = { ${admitted.join(', ')} }

function filter_headers(r)
  for name in pairs(r:headers_in_table()) do
    if not admitted[name:lower()] then r.headers_in[name] = nil end
  end
  return apache2.DECLINED
end
`;
}
