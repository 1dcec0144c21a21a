import { codesIn } from './project';

describe('the AC Tool', () => {
  const GLOBAL = { 'global.yaml': '- global_config:\n    defaultUnmanagedExternalMembersRegex: .*;corp' };
  const gold = (members: string) => `- group_config:\n  - \${site}-staff:\n  - gold:\n    - members: ${members}`;

  it.each([
    ['ann', ['4 provisioned-membership']],
    ['[de-staff, ann]', ['4 provisioned-membership']],
    ['de-staff, dam-users, job, gold;corp', []],
    ['${other}', []],
  ])('is judged with the members %s', async (members, expected) => {
    expect(await codesIn({ ...GLOBAL, 'groups.yaml': gold(members), 'a.repoinit': 'create service user job' })).toEqual(
      expected,
    );
  });

  it("stores a user's isMemberOf, which is fine for a service user", async () => {
    const users =
      '- user_config:\n  - ann:\n    - isMemberOf: gold\n  - job:\n    - isSystemUser: true\n      isMemberOf: gold';
    expect(await codesIn({ 'users.yaml': users })).toEqual(['2 provisioned-user', '3 provisioned-membership']);
  });
});

describe('ACS AEM Commons', () => {
  const ensure = (kind: string, properties: object, folder = 'config.publish') => ({
    [`${folder}/com.adobe.acs.commons.users.impl.Ensure${kind}~a.cfg.json`]: JSON.stringify(properties, null, 2),
  });

  it.each([
    [{ principalName: 'gold', operation: 'add', 'member-of': ['shoppers'] }, ['2 provisioned-group']],
    [{ principalName: 'gold', operation: 'remove' }, []],
    [{ principalName: 'gold;idp', operation: 'remove' }, ['2 provisioning-unlinks-twin']],
    [{ principalName: 'gold;idp' }, ['2 provisioning-unlinks-twin']],
    [{ principalName: 'gold;idp', 'member-of': ['gold'] }, []],
  ])('has Ensure Group judged with %j', async (properties, expected) => {
    expect(await codesIn(ensure('Group', properties))).toEqual(expected);
    expect(await codesIn(ensure('Group', properties, 'config.author'))).toEqual([]);
  });

  it('makes a service user known, whose membership may stay stored', async () => {
    expect(
      await codesIn({ ...ensure('ServiceUser', { principalName: 'shop/job' }), 'a.repoinit': 'add job to group gold' }),
    ).toEqual([]);
  });
});
