import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import type { Sandbox } from './sandbox/sandbox';

/** A login through the IdP takes far longer than one in a dump. */
const VISITORS = 100;

/** The IdP does not know this membership, so the hand-over must leave its user alone. */
const MISSING = { user: "o'neil+news@example.org", group: '50%;off' };

/** The accounts that stay local, or belong to another IdP. */
const NOT_AT_THE_IDP = ['admin', 'anonymous', 'site-operator', 'partner'];

/** Writes the export of an IdP that has the sandbox's users and their groups, and says which users will log in. */
export async function inventIdp(sandbox: Sandbox): Promise<{ file: string; visitors: string[] }> {
  const { account, otherAccount, idpName, env } = sandbox.info;
  const { users, groups } = await sandbox.dump({ raw: true });
  const people = users.filter(
    ({ id, system, disabled }) => !system && !disabled && ![...NOT_AT_THE_IDP, account, otherAccount].includes(id),
  );
  const known = new Set(people.map(({ id }) => id));
  const rows = [
    ...people.map(({ id }) => [id, '']),
    ...people.flatMap(({ id, externalPrincipalNames = [] }) =>
      externalPrincipalNames.map((name) => [id, name.slice(0, -idpName.length - 1)]),
    ),
    ...groups
      .filter(({ id }) => !id.endsWith(`;${idpName}`))
      .flatMap(({ id, members }) => members.filter((member) => known.has(member)).map((member) => [member, id])),
  ].filter(([user, group]) => user !== MISSING.user || group !== MISSING.group);

  const file = join(env.AEM_IDENTITY_HOME, 'idp-members.csv');
  await writeFile(file, stringify([['user', 'group'], ...rows]));
  return { file, visitors: [...new Set([MISSING.user, 'Zoë.Müller', 'early-adopter', ...known])].slice(0, VISITORS) };
}
