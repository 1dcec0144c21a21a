import { createHash, timingSafeEqual } from 'node:crypto';
import type { Invoker } from './invoker';
import type { Manifest } from './manifest';
import { answerOpenWhisk } from './openwhisk-api';
import type { RuntimeAddress } from './presence';
import { type Answer, type Call, notFound, Refusal } from './server';
import type { StateApi } from './state-api';
import { answerWebAction } from './web-action';

export interface Services {
  address: RuntimeAddress;
  manifest: Manifest;
  invoker: Invoker;
  state: StateApi;
}

const ROUTE = /^\/(api\/v1\/web|api\/v1\/namespaces|containers)\/([^/]+)(.*)$/;

/** Passes a call to the API that serves it. Only web actions are served without the key. */
export function route(call: Call, { address, manifest, invoker, state }: Services): Promise<Answer> {
  const [, api, namespace, path = ''] = ROUTE.exec(call.path) ?? [];
  if (api === 'api/v1/web' && namespace === address.namespace) return answerWebAction(call, path, manifest, invoker);

  if (!holdsKey(call, address.apiKey)) throw new Refusal(401, 'The supplied authentication is invalid.');
  if (namespace !== address.namespace && namespace !== '_') throw notFound();
  if (api === 'containers') return state.answer(call, path);
  if (api === 'api/v1/namespaces') return answerOpenWhisk(call, path, manifest, invoker);
  throw notFound();
}

function holdsKey({ headers }: Call, apiKey: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(headers.authorization ?? ''), digest(`Basic ${btoa(apiKey)}`));
}
