import { codesIn, scan } from './project';

describe('Groovy', () => {
  it('is matched by name, and marked so', async () => {
    const script = "def kiosk = users.createUser('kiosk', 's3cret')\nusers.getAuthorizable('gold').addMember(kiosk)";
    const findings = await scan({ 'shop.publish/a.groovy': script });
    expect(findings).toMatchObject([
      { line: 1, code: 'local-user-creation', matchedByName: true, message: 'Calls createUser. (Matched by name.)' },
      { line: 2, code: 'stored-membership-grant', matchedByName: true },
    ]);
    expect(JSON.stringify(findings)).not.toContain('s3cret');
    expect(await scan({ 'shop.author/1.0/a.groovy': script })).toEqual([]);
  });

  it.each([
    ['group?.removeMember user', ['1 stored-membership-removal']],
    ["users.with { createGroup 'gold' }", ['1 local-group-creation']],
    ['println "Added: ${group.addMember(user)}"', ['1 stored-membership-grant']],
    ['println "g.addMember(u) \\${g.addMember(u)}" + \'${g.addMember(u)}\'', []],
    ['all.each(group.&addMember)', ['1 stored-membership-grant']],
    ['group.declaredMembers.each { println it }', ['1 declared-membership-read']],
    ["// g.addMember(u)\n/* g.addMember(u) */ println 'g.addMember(u)'", []],
    ["def createUser(id) {\n  users.createUser(id, null)\n}\ncreateUser('ann')", ['2 local-user-creation']],
    ["def ids = getService('dev.aemidentity.service.ExternalIdentities')\nids.createUser('ann', 'idp')", []],
    ["getService(ExternalIdentities).createGroup('gold', 'idp')", []],
    ["def u = users.createUser('ann', null)\nu.setProperty('rep:externalId', id)", []],
    ["def u = users.createUser('ann', null)\nif (id) u.setProperty('rep:externalId', id)", ['1 local-user-creation']],
  ])('is judged in %j', async (script, expected) => {
    expect(await codesIn({ 'a.groovy': script })).toEqual(expected);
  });
});

it('reads only the Java in a JSP', async () => {
  const page = [
    "<p>Ann's page</p><script>team.addMember(user)</script>",
    '<%-- <% group.addMember(user); %> --%>',
    '<% // first %><% group.addMember(user); %>',
    '<c:if test="${group.isDeclaredMember(user)}"/>',
    '<%-- aem-identity-ignore --%>',
    '<% group.removeMember(user); %>',
  ].join('\n');
  expect(await codesIn({ 'a.jsp': page })).toEqual(['3 stored-membership-grant', '4 declared-membership-read']);
});

it('reads a JSP whatever its component is named', async () => {
  const page = { 'jcr_root/apps/blog/post.author/a.jsp': '<% group.addMember(user); %>' };
  expect(await codesIn(page)).toEqual(['1 stored-membership-grant']);
});

describe('APM', () => {
  it('has its users and memberships reported, without passwords', async () => {
    const findings = await scan({
      'a.apm': `CREATE-USER 'kiosk' password='s3cret' BEGIN
        ADD-PARENTS ['gold']
      END
      FOR-GROUP 'silver' BEGIN
        REMOVE-CHILDREN 'ann'
      END`,
    });
    expect(findings.map(({ line, code, message }) => `${line} ${code} ${message}`)).toEqual([
      '1 provisioned-user Creates the user "kiosk". (Matched by name.)',
      '2 provisioned-membership Adds "kiosk" to "gold". (Matched by name.)',
      '5 provisioned-membership Removes "ann" from "silver". (Matched by name.)',
    ]);
  });

  it.each([
    ["# CREATE-USER 'ann'", []],
    ["for-group 'gold' begin add-parents 'all' end", []],
    ["CREATE-SYSTEM-USER 'job' path='/home/users/system' BEGIN ADD-PARENTS 'gold' END", []],
    ["FOR-GROUP $site + '-staff' BEGIN END FOR-GROUP 'gold' BEGIN ADD-CHILDREN 'de-staff' END", []],
    ["FOR-GROUP 'gold' BEGIN REMOVE-CHILDREN-GROUPS END", ['1 provisioning-unlinks-twin']],
    ["FOR-GROUP 'gold' BEGIN REMOVE-CHILDREN ['gold;idp'] END", ['1 provisioning-unlinks-twin']],
    ["DELETE-GROUP ['old', 'gold;idp']", ['1 provisioning-unlinks-twin']],
    ["FOR-USER 'ann' BEGIN REMOVE-PARENTS-GROUPS END", ['1 provisioned-membership']],
    ["FOR-USER 'ann' BEGIN FOR-EACH g IN $all BEGIN ADD-PARENTS $g END END", ['1 provisioned-membership']],
  ])('is judged in %s', async (script, expected) => {
    expect(await codesIn({ 'a.apm': script })).toEqual(expected);
  });
});
