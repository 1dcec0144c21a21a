import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Failure } from '../../lib/platform/failure';

export interface Call {
  method: string;
  path: string;
  query: URLSearchParams;
  /** The query as it was sent. */
  rawQuery: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export interface Answer {
  status: number;
  headers?: OutgoingHttpHeaders;
  body?: string | Buffer;
}

export interface Server {
  origin: string;
  close(): Promise<void>;
}

/** Adobe's limit on parameters, results and State values alike. */
export const MEGABYTE = 1024 * 1024;

/** Thrown to answer a call with an error status. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: OutgoingHttpHeaders = {},
  ) {
    super(message);
  }
}

export function notFound(): Refusal {
  return new Refusal(404, 'The requested resource does not exist.');
}

export function json(status: number, document: unknown, headers: OutgoingHttpHeaders = {}): Answer {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(document) };
}

/** Serves calls of up to 1 MB on loopback. Port 0 picks a free one. */
export async function serve(port: number, answer: (call: Call) => Promise<Answer>): Promise<Server> {
  const server = createServer((request, response) => {
    const reply = ({ status, headers = {}, body }: Answer): void => {
      response.statusCode = status;
      for (const [name, value] of Object.entries(headers)) response.setHeader(name, value ?? '');
      response.end(body);
    };
    readCall(request)
      .then(answer)
      .then(reply)
      .catch((error: unknown) => reply(describeError(error)));
  });
  // Clients close idle connections themselves. If the server did so, it could close one that a client is just reusing.
  server.keepAliveTimeout = 0;
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((cause: unknown) => {
    const { code = 'unknown cause' } = cause as NodeJS.ErrnoException;
    throw new Failure(
      'failed',
      'port-unavailable',
      `Cannot listen on 127.0.0.1:${port} (${code}); choose another port.`,
    );
  });
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

async function readCall(request: IncomingMessage): Promise<Call> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  // A body that is too large is still read to its end. Otherwise the caller would see a broken connection and not the
  // refusal.
  for await (const chunk of request as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes <= MEGABYTE) chunks.push(chunk);
  }
  if (bytes > MEGABYTE) throw new Refusal(413, `The request has ${bytes} bytes, and the limit is ${MEGABYTE}.`);

  const [, path = '', rawQuery = ''] = /^([^?]*)\??(.*)$/.exec(request.url ?? '') ?? [];
  const { method = 'GET', headers } = request;
  return { method, path, query: new URLSearchParams(rawQuery), rawQuery, headers, body: Buffer.concat(chunks) };
}

function describeError(error: unknown): Answer {
  if (error instanceof Refusal) return json(error.status, { error: error.message }, error.headers);
  return json(500, { error: (error as Error).message });
}
