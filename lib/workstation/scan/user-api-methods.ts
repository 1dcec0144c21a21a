import type { ScanCode } from './scan-codes';

/** The methods of Jackrabbit's user API that undo the migration or change their meaning with it. */
export const USER_API_METHODS: Readonly<Record<string, ScanCode>> = {
  createUser: 'local-user-creation',
  createGroup: 'local-group-creation',
  addMember: 'stored-membership-grant',
  addMembers: 'stored-membership-grant',
  removeMember: 'stored-membership-removal',
  removeMembers: 'stored-membership-removal',
  isDeclaredMember: 'declared-membership-read',
  getDeclaredMembers: 'declared-membership-read',
  declaredMemberOf: 'declared-membership-read',
};

export const ANY_USER_API_METHOD = new RegExp(String.raw`\b(?:${Object.keys(USER_API_METHODS).join('|')})\b`);
