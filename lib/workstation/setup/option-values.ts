import { posix } from 'node:path';
import { Failure } from '../../platform/failure';
import { ENVIRONMENTS, RDE } from './environments';

const TECHNICAL_ACCOUNT_ID = /^[\dA-F]{24}@techacct\.adobe\.com$/i;
const SECRET = /^(["']?\{|eyJ|ew[o0]|p8e-|Bearer\s)|:/;

export function checkModule(given: string): string {
  const module = posix.normalize(given.replaceAll('\\', '/')).replace(/(?<=.)\/$/, '');
  if (given !== '' && !/^(\.\.(\/|$)|\/|\w:)/.test(module)) return module;
  const message = `--module "${given}" is not a folder inside the project; give a relative path such as ui.config.`;
  throw new Failure('usage', 'wrong-usage', message);
}

export function checkEnvironment(environment: string): string {
  const known = [...ENVIRONMENTS, RDE];
  if (known.includes(environment)) return environment;
  const message = `--environment "${environment}" is not a type of environment; give one of ${known.join(', ')}.`;
  throw new Failure('usage', 'wrong-usage', message);
}

export function checkAccount(id: string): string {
  const remedy = 'give the "email" field of its credentials, or the file itself with --credentials';
  if (TECHNICAL_ACCOUNT_ID.test(id)) {
    const message = `${id} is a technical account ID, but AEM knows the account by its email; ${remedy}.`;
    throw new Failure('usage', 'technical-account-id', message);
  }
  if (SECRET.test(id) || id.endsWith('.json')) {
    throw new Failure('usage', 'wrong-usage', `--account was given credentials instead of a user ID; ${remedy}.`);
  }
  return id;
}
