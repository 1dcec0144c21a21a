import { listFailure } from '../../lists/list';
import type { Fields } from './fields';

/** The arrays in which a group lists its members. */
export const MEMBER_ARRAYS = ['members', 'transitivemembers'];
/** The arrays in which a user or a group lists its own groups. */
export const GROUP_ARRAYS = ['groups', 'memberof', 'transitivememberof'];

export type Dialect = 'scim' | 'graph';

/** Whether a record is from SCIM or from Microsoft Graph, if the record shows that. */
export function dialectOf(record: Fields): Dialect | undefined {
  if (record.has('schemas', 'resources', 'username', 'display') || record.text('value')) return 'scim';
  return record.has('@odata.context', '@odata.type', 'userprincipalname', 'value') ? 'graph' : undefined;
}

/** What a record is, other than an entry among a group's members. */
export function kindOf(record: Fields): 'page' | 'user' | 'group' | 'other' {
  const schemas = String(record.get('schemas'));
  if (record.has('error') || schemas.endsWith(':Error')) {
    throw listFailure('damaged', 'contains an error response of the IdP; repeat that request, and save its result.');
  }
  if (record.has('resources', 'totalresults') || Array.isArray(record.get('value'))) return 'page';
  if (userNameOf(record)) return 'user';
  const type = schemas.includes(':User') ? 'user' : typeOf(record);
  if (type === 'user' || (!type && !schemas.includes(':Group') && !record.has('displayname', ...MEMBER_ARRAYS))) {
    throw listFailure(
      'unreadable',
      'has JSON that is neither a group nor a user with a userName or userPrincipalName; give SCIM 2.0 or ' +
        'Microsoft Graph responses with these properties, or a table with the columns "user" and "group".',
    );
  }
  return !type || type === 'group' ? 'group' : 'other';
}

/** `user`, `group` or another type, if a record states it. */
export function typeOf(record: Fields): string {
  return record.text('@odata.type').replace(/.*\./, '').toLowerCase();
}

export function userNameOf(record: Fields): string {
  return record.text('username', 'userprincipalname');
}

/** A user's identifiers other than the name and the object ID. */
export function aliasesOf(user: Fields): string[] {
  return [
    user.text('externalid'),
    user.text('mail'),
    user.text('onpremisessamaccountname'),
    ...user.list('emails').map((email) => email.text('value', 'id')),
  ];
}

export function isDisabled(user: Fields): boolean {
  return ['active', 'accountenabled'].some((name) => String(user.get(name)).toLowerCase() === 'false');
}
