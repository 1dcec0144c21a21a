import { checkMembership, type StoredIdentities } from '../memberships';
import { createFinding, markAsMatchedByName, type ScanFinding } from '../../finding';
import type { ApmCommand } from './apm-script';

/** The groups and service users that the scripts name as such. */
export function listApmNonUsers(commands: ApmCommand[]): string[] {
  return commands
    .filter(({ name }) => /^(CREATE-GROUP|FOR-GROUP|CREATE-SYSTEM-USER)$/.test(name))
    .flatMap(({ ids }) => ids);
}

export function checkApm(commands: ApmCommand[], stored: StoredIdentities): ScanFinding[] {
  return commands.flatMap((command) => checkCommand(command, stored)).map(markAsMatchedByName);
}

function checkCommand(command: ApmCommand, stored: StoredIdentities): ScanFinding[] {
  const { name, ids, subject } = command;
  const verb = name.startsWith('ADD') ? 'add' : 'remove';
  switch (name) {
    case 'CREATE-USER':
      return ids.map((id) => createFinding('provisioned-user', command, `Creates the user "${id}".`));
    case 'CREATE-GROUP':
      return ids.map((id) => createFinding('provisioned-group', command, `Creates the group "${id}".`));
    case 'DELETE-GROUP':
      return ids
        .filter((id) => id.includes(';'))
        .map((id) => createFinding('provisioning-unlinks-twin', command, `Deletes "${id}".`));
    case 'ADD-CHILDREN':
    case 'REMOVE-CHILDREN':
      return ids.flatMap((member) => checkMembership({ ...command, verb, member, group: subject?.id ?? '?' }, stored));
    case 'ADD-PARENTS':
    case 'ADD-TO-GROUP':
    case 'REMOVE-PARENTS':
    case 'REMOVE-FROM-GROUP':
      return ids.flatMap((group) => checkMembership({ ...command, verb, member: subject?.id ?? '?', group }, stored));
    case 'REMOVE-CHILDREN-GROUPS':
      return [
        createFinding('provisioning-unlinks-twin', command, `Removes all nested groups from "${subject?.id ?? '?'}".`),
      ];
    case 'REMOVE-PARENTS-GROUPS':
      return checkRemovalFromAllGroups(command, stored);
    default:
      return [];
  }
}

function checkRemovalFromAllGroups(command: ApmCommand, stored: StoredIdentities): ScanFinding[] {
  const { id = '?', isGroup = false } = command.subject ?? {};
  const message = `Removes "${id}" from all groups.`;
  if (isGroup && id.includes(';')) return [createFinding('provisioning-unlinks-twin', command, message)];
  return stored.has(id) ? [] : [createFinding('provisioned-membership', command, message)];
}
