import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { Agent, createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';

export interface Target {
  readonly instance: string;
  readonly port: number;
}

/** One address in front of all pods. The `affinity` cookie keeps a caller on one of them. */
export class Balancer {
  /** The pods that get no requests. */
  readonly out = new Set<Target>();
  private turn = 0;
  /** This agent closes an idle connection before a pod does. */
  private readonly agent = new Agent({ keepAlive: true, timeout: 5000 });
  private readonly server = createServer({ keepAliveTimeout: 60_000 }, (incoming, outgoing) => {
    this.serve(incoming, outgoing).catch(() => {
      if (outgoing.headersSent) outgoing.destroy();
      else outgoing.writeHead(502).end('The pod did not answer.\n');
    });
  });

  constructor(private readonly pods: Target[]) {}

  /** Returns the port. */
  async listen(): Promise<number> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return (this.server.address() as AddressInfo).port;
  }

  reset(): void {
    this.out.clear();
    this.turn = 0;
  }

  close(): void {
    this.server.close().closeAllConnections();
    this.agent.destroy();
  }

  private async serve(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const cookie = /(?:^|;\s*)affinity="?([^";]+)/.exec(incoming.headers.cookie ?? '')?.[1];
    const body = await buffer(incoming);
    for (const pod of this.candidates(cookie)) {
      const answer = await this.forward(pod, incoming, body);
      if (!answer) continue;
      const given = cookie === undefined ? ['Set-Cookie', `affinity="${cookieOf(pod)}"; Path=/; HttpOnly`] : [];
      return pipeline(answer, outgoing.writeHead(answer.statusCode ?? 502, [...answer.rawHeaders, ...given]));
    }
    outgoing.writeHead(503).end('No pod is available.\n');
  }

  /** The pods in the order in which to try them. A cookie whose pod is gone always leads to the same other pod. */
  private candidates(cookie: string | undefined): Target[] {
    const pods = this.pods.filter((pod) => !this.out.has(pod));
    const own = pods.findIndex((pod) => cookieOf(pod) === cookie);
    const wanted = cookie === undefined ? this.turn++ : digest(cookie).readUInt32BE();
    const first = own >= 0 ? own : wanted % pods.length;
    return [...pods.slice(first), ...pods.slice(0, first)];
  }

  /** Returns nothing if the pod is down. */
  private forward({ port }: Target, incoming: IncomingMessage, body: Buffer): Promise<IncomingMessage | undefined> {
    const { method, url: path, headers } = incoming;
    return new Promise((resolve, reject) => {
      request({ host: '127.0.0.1', port, method, path, headers, agent: this.agent }, resolve)
        .on('error', (error: NodeJS.ErrnoException) => {
          if (error.code === 'ECONNREFUSED') resolve(undefined);
          else reject(error);
        })
        .end(body);
    });
  }
}

function cookieOf({ instance }: Target): string {
  return digest(instance).toString('hex', 0, 8);
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
