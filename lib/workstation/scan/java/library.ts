import type { Node } from './syntax';

export interface JavaType {
  /** Qualified where the package is known; `[]` for an array. */
  name: string;
  args: (JavaType | undefined)[];
  /** Present for a class of the scanned project. */
  declaration?: Node;
}

export const USER_API = 'org.apache.jackrabbit.api.security.user';
export const USER_MANAGER = `${USER_API}.UserManager`;
export const AUTHORIZABLE = `${USER_API}.Authorizable`;
export const USER = `${USER_API}.User`;
export const GROUP = `${USER_API}.Group`;
export const SLING_CREATE_USER = 'org.apache.sling.jackrabbit.usermanager.CreateUser';
export const SLING_CREATE_GROUP = 'org.apache.sling.jackrabbit.usermanager.CreateGroup';

const USER_MANAGER_SOURCES = [
  'javax.jcr.Session',
  'org.apache.jackrabbit.api.JackrabbitSession',
  'org.apache.sling.jcr.base.util.AccessControlUtil',
  'org.apache.jackrabbit.oak.spi.security.user.UserConfiguration',
  'com.adobe.granite.security.user.UserManagementService',
];

/** The library types that a wildcard import can bring in and that matter here. */
export const LIBRARY_TYPES = new Set([
  ...[USER_MANAGER, AUTHORIZABLE, USER, GROUP, SLING_CREATE_USER, SLING_CREATE_GROUP],
  ...USER_MANAGER_SOURCES,
]);

export function typeNamed(name: string, ...args: (JavaType | undefined)[]): JavaType {
  return { name, args };
}

const GROUPS = typeNamed('java.util.Iterator', typeNamed(GROUP));
const AUTHORIZABLES = typeNamed('java.util.Iterator', typeNamed(AUTHORIZABLE));
const USER_API_RESULTS = new Map([
  ['createUser', typeNamed(USER)],
  ['createSystemUser', typeNamed(USER)],
  ['createGroup', typeNamed(GROUP)],
  ['getAuthorizable', typeNamed(AUTHORIZABLE)],
  ['getAuthorizableByPath', typeNamed(AUTHORIZABLE)],
  ['findAuthorizables', AUTHORIZABLES],
  ['getMembers', AUTHORIZABLES],
  ['getDeclaredMembers', AUTHORIZABLES],
  ['memberOf', GROUPS],
  ['declaredMemberOf', GROUPS],
]);

// Collections, streams, optionals and suppliers are all treated as containers of their last type argument.
const GIVES_ELEMENT = /^(get|getOrDefault|getValue|getFirst|getLast|next|orElse\w*|poll|peek|pop|computeIfAbsent)$/;
const GIVES_HOLDER =
  /^(iterator|stream|parallelStream|values|filter|sorted|distinct|limit|skip|findFirst|findAny|toList)$/;
const WRAPS_ARGUMENT = /^(of|ofNullable|asList|singleton|singletonList)$/;
const GIVES_ARGUMENT = /^(requireNonNull|checkNotNull)$/;
const GIVES_NAMED_CLASS = /^(adaptTo|getAdapter|getService|getAuthorizable|getAuthorizableByPath)$/;

export function elementOf(holder: JavaType | undefined): JavaType | undefined {
  return holder?.args.at(-1);
}

/** What a method outside the project returns, as far as that can lead to a user, a group or their manager. */
export function libraryResult(
  receiver: JavaType | undefined,
  method: string,
  lastArgument: () => JavaType | undefined,
): JavaType | undefined {
  if (GIVES_NAMED_CLASS.test(method)) {
    const argument = lastArgument();
    if (argument?.name === 'java.lang.Class') return elementOf(argument);
  }
  if (GIVES_ARGUMENT.test(method)) return lastArgument();
  if (!receiver) return undefined;
  if (receiver.name.startsWith(`${USER_API}.`)) return USER_API_RESULTS.get(method);
  if (method === 'getUserManager' && USER_MANAGER_SOURCES.includes(receiver.name)) return typeNamed(USER_MANAGER);
  if (WRAPS_ARGUMENT.test(method)) return typeNamed('java.util.Collection', lastArgument());
  if (method === 'map') return typeNamed(receiver.name, lastArgument());
  if (method === 'entrySet') return typeNamed('java.util.Set', typeNamed('java.util.Map.Entry', ...receiver.args));
  if (method === 'keySet') return typeNamed('java.util.Set', receiver.args[0]);
  if (method === 'getKey') return receiver.args[0];
  if (GIVES_HOLDER.test(method)) return typeNamed('java.util.Collection', elementOf(receiver));
  return method === 'cast' || GIVES_ELEMENT.test(method) ? elementOf(receiver) : undefined;
}
