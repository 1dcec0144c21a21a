import { codesIn, LOCAL_USER, scan } from './project';

const API = 'org.apache.jackrabbit.api.security.user';

/** Scans statements, which are on line 1 of a method that has a manager `um`, a group `g` and a user `u`. */
async function codesOf(statements: string, members = '') {
  const source =
    `import ${API}.*; import org.apache.jackrabbit.api.*; import java.util.*; class A { ${members} ` +
    `void run(UserManager um, Group g, User u, Authorizable a, JackrabbitSession session) { ${statements} } }`;
  return (await scan({ 'A.java': source })).map(({ code }) => code);
}

it.each([
  ['um.createUser("x", null);', 'local-user-creation'],
  ['um.createGroup("x");', 'local-group-creation'],
  ['g.addMember(u);', 'stored-membership-grant'],
  ['g.addMembers("x", g.getID());', 'stored-membership-grant'],
  ['g.removeMember(a);', 'stored-membership-removal'],
  ['g.removeMembers("x");', 'stored-membership-removal'],
  ['g.isDeclaredMember(u);', 'declared-membership-read'],
  ['g.getDeclaredMembers();', 'declared-membership-read'],
  ['u.declaredMemberOf();', 'declared-membership-read'],
  ['Library.find().addMember(u);', 'unresolved-call'],
])('reports %s as %s', async (statements, code) => {
  expect(await codesOf(statements)).toEqual([code]);
});

describe('a group is recognized', () => {
  it.each([
    ['this.field.addMember(u);', 'Group field;'],
    ['new Runnable() { public void run() { field.addMember(u); } };', 'Group field;'],
    ['var found = um.getAuthorizable("x", Group.class); found.addMember(u);'],
    ['((Group) a).addMember(u);'],
    ['Group.class.cast(a).addMember(u);'],
    ['if (a instanceof Group found && found.addMember(u)) {}'],
    ['if (!(a instanceof Group found)) return; found.addMember(u);'],
    ['switch (a) { case Group found -> found.addMember(u); default -> {} }'],
    ['for (var each : groups) each.addMember(u);', 'Set<? extends Group> groups;'],
    ['groups[0].addMember(u);', 'Group[] groups;'],
    ['', 'void all(User u, Group... groups) { groups[0].addMember(u); }'],
    ['', '<G extends Group> void one(G group, User u) { group.addMember(u); }'],
    ['u.memberOf().next().addMember(u);'],
    ['u.memberOf().forEachRemaining(each -> each.addMember(u));'],
    ['byId.forEach((id, each) -> each.addMember(u));', 'Map<String, Group> byId;'],
    ['for (var entry : byId.entrySet()) entry.getValue().addMember(u);', 'Map<String, Group> byId;'],
    ['Optional.of(a).map(Group.class::cast).ifPresent(each -> each.addMember(u));'],
    ['List.of(a).stream().map(each -> (Group) each).forEach(each -> each.addMember(u));'],
    ['Consumer<Group> add = each -> each.addMember(u);'],
    ['with(each -> each.addMember(u));', 'interface Step { void on(Group group); } void with(Step step) {}'],
    ['users.forEach(g::addMember);', 'List<User> users;'],
    ['apply(Group::addMember);'],
    [`apply(${API}.Group::addMember);`],
    ['find().addMember(u);', 'Group find() { return null; }'],
    ['pair.group().addMember(u);', 'record Pair(Group group) {} Pair pair;'],
    ['special.addMember(u);', 'interface Special extends Group {} Special special;'],
    ['request.getResource().adaptTo(Group.class).addMember(u);'],
    ['((Group) session.getUserManager().getAuthorizable("x")).addMember(u);'],
    ['{ Team field = null; } field.addMember(u);', 'Group field;'],
  ])('in %s %s', async (statements, members = '') => {
    expect(await codesOf(statements, members)).toEqual(['stored-membership-grant']);
  });
});

describe('there is nothing to change', () => {
  it.each([
    ['/* g.addMember(u); */ String text = "um.createUser(x, y)";'],
    ['Team field = null; field.addMember(u);', 'Group field;'],
    ['teams.forEach(field -> field.addMember(u));', 'Group field; List<Team> teams;'],
    ['createUser("x");', 'void createUser(String id) {}'],
    ['g.addMember(u);', 'class Group { void addMember(Object member) {} }'],
    ['um.createSystemUser("job", null); g.isMember(u); g.getMembers();'],
    ['g.addMember(g); g.removeMember((Group) a); g.addMembers(g.getID()); g.declaredMemberOf();'],
    ['Authorizable nested = g; g.addMember(nested);'],
    ['User job = um.createSystemUser("job", null); g.addMember(job);'],
    ['if (a != null && a.isGroup()) g.addMember(a);'],
    ['if (!(a instanceof Group)) { return; } g.addMember(a);'],
    ['User made = um.createUser("x", null); made.setProperty("rep:externalId", value);'],
    ['um.createGroup("x").setProperty(ExternalIdentityConstants.REP_EXTERNAL_ID, value);'],
    [
      'if (x) a = um.createUser("x", null); else a = um.createGroup("x"); a.setProperty(ID, v);',
      'String ID = "rep:externalId";',
    ],
    ['mark(um.createUser("x", null));', 'void mark(Authorizable it) { it.setProperty("rep:externalId", value); }'],
  ])('in %s %s', async (statements, members = '') => {
    expect(await codesOf(statements, members)).toEqual([]);
  });
});

it.each([
  'User made = um.createUser("x", null); u.setProperty("rep:externalId", value);',
  'User made = um.createUser("x", null); made.setProperty("profile/email", value);',
  'u.setProperty("rep:externalId", value); u = um.createUser("x", null);',
  'u = um.createUser("x", null); u = um.createUser("y", null); u.setProperty("rep:externalId", value);',
  '{ User made = um.createUser("x", null); } { User made = u; made.setProperty("rep:externalId", value); }',
  'session.getUserManager().createUser("x", null);',
])('still sees one local user in %s', async (statements) => {
  expect(await codesOf(statements)).toEqual(['local-user-creation']);
});

it.each([
  'if (!a.isGroup()) g.addMember(a);',
  'if (a.isGroup() || force) g.addMember(a);',
  'if (a.isGroup()) return; g.addMember(a);',
  'Authorizable member = g; member = u; g.addMember(member);',
])('does not take the member for a group in %s', async (statements) => {
  expect(await codesOf(statements)).toEqual(['stored-membership-grant']);
});

it('lets a single import and the own package win over a wildcard import', async () => {
  const body = 'class A { void run(Group g) { g.addMember(null); } }';
  expect(await codesIn({ 'A.java': `import ${API}.*; import java.security.acl.Group; ${body}` })).toEqual([]);
  expect(
    await codesIn({ 'A.java': `package p; import ${API}.*; ${body}`, 'Group.java': 'package p; class Group {}' }),
  ).toEqual([]);
});

it('follows inherited fields and static methods into other files, and points at the line of the call', async () => {
  const files = {
    'Base.java': `package p; public class Base { protected ${API}.UserManager users; public static ${API}.Group find() {} }`,
    'Signup.java': `package q; import p.Base; import static p.Base.find;
      class Signup extends Base { void run() {
        users
          .createUser("müller", null);
        find().addMember(null);
      } }`,
  };
  expect(await codesIn(files)).toEqual(['4 local-user-creation', '5 stored-membership-grant']);
});

it.each(['int x = 1', 'if (((', '} } }'])('reports the syntax error in "%s" and checks the rest', async (broken) => {
  expect(await codesOf(`g.addMember(u); ${broken}`)).toEqual(['unparsable-file', 'stored-membership-grant']);
});

it('survives code that refers to itself', async () => {
  const members = 'class X extends Y {} class Y extends X {} X x;';
  expect(await codesOf('var v = v.map(v); User p = q, q = p; v.addMember(p); x.addMember(u);', members)).toEqual([
    'unresolved-call',
  ]);
});

describe('removing members that a group lists', () => {
  const each = (body: string) =>
    `for (var all = g.getMembers(); all.hasNext(); ) { Authorizable m = all.next(); ${body} }`;

  it.each([
    [each('if (m.isGroup()) g.removeMember(m);')],
    [each('if (m instanceof Group nested) g.removeMember(nested);')],
    [each('if (m.isGroup() && !externalMembers.contains(m.getID())) g.removeMember(m);')],
    [each('if (m.getProperty("rep:externalId") == null) continue; if (m.isGroup()) g.removeMember(m);')],
    [each('if (m.isGroup() && m.hasProperty("rep:externalId") == true) g.removeMember(m);')],
    [each('if (m.isGroup() && !keep.contains(m.getID())) g.removeMembers(m.getID());')],
    [
      `List<Group> old = new ArrayList<>(); ${each('if (m.isGroup()) old.add((Group) m);')} for (Group o : old) g.removeMember(o);`,
    ],
    ['g.getMembers().forEachRemaining(m -> { if (m.isGroup()) g.removeMember(m); });'],
    [
      'drop(g, list(g));',
      'Iterator<Authorizable> list(Group g) { return g.getMembers(); } void drop(Group g, Iterator<Authorizable> all) { g.removeMember((Group) all.next()); }',
    ],
  ])('removes the twin in %s %s', async (statements, members = '') => {
    expect(await codesOf(statements, members)).toEqual(['nested-group-removal']);
  });

  it.each([each('g.removeMember(m);'), 'g.getMembers().forEachRemaining(g::removeMember);'])(
    'removes the twin and revokes nothing in %s',
    async (statements) => {
      expect(await codesOf(statements)).toEqual(['stored-membership-removal', 'nested-group-removal']);
    },
  );

  it.each([
    each('if (!m.isGroup()) g.removeMember(m);'),
    each('if (m.isGroup() && !m.hasProperty("rep:externalId")) g.removeMember(m);'),
    each('if (m.getID().endsWith(";idp")) continue; g.removeMember(m);'),
    each('if (m.getID().equals("old")) g.removeMember(m);'),
    each('if (null == m.getProperty(REP_EXTERNAL_ID)) g.removeMember(m);'),
    each('if (m.getID().indexOf(";") < 0) g.removeMember(m);'),
    each('if (!isExternal(m)) g.removeMember(m);'),
    'Streams.of(g.getMembers()).filter(m -> !m.isGroup()).forEach(g::removeMember);',
  ])('spares the twin in %s', async (statements) => {
    expect(await codesOf(statements)).not.toContain('nested-group-removal');
  });
});

describe('an external ID', () => {
  const codesAfterCreation = (rest: string) =>
    codesOf(`Group made = um.createGroup("x"); ${rest.replaceAll('MARK', 'made.setProperty("rep:externalId", id);')}`);

  it.each([
    'if (id != null) MARK',
    'if (id == null) return; MARK',
    'if (x) { MARK } else { log(); }',
    'for (var id : ids) MARK',
    'try { log(); } catch (Exception e) { MARK }',
    'switch (x) { case 1: MARK break; case 2: MARK }',
    'if (made != null && x) MARK',
    'later(() -> { MARK });',
  ])('is not set on every path in %s', async (rest) => {
    expect(await codesAfterCreation(rest)).toEqual(['local-group-creation']);
  });

  it.each([
    'if (x) { MARK } else { MARK }',
    'if (x) { MARK return; } MARK',
    'if (id == null) throw new IllegalStateException(); MARK',
    'if (made != null && !made.hasProperty("rep:externalId")) MARK',
    'if (made == null) return; MARK',
    'try { MARK } catch (Exception e) { log(); }',
    'switch (x) { case 1: case 2: MARK break; default: MARK }',
    'created = true; if (created) MARK',
  ])('is set on every path in %s', async (rest) => {
    expect(await codesAfterCreation(rest)).toEqual([]);
  });

  it('is not enough in one branch of the method that gets the identity', async () => {
    const mark = 'void mark(Authorizable it) { if (x) it.setProperty("rep:externalId", id); }';
    expect(await codesOf('mark(um.createUser("x", null));', mark)).toEqual(['local-user-creation']);
  });
});

it("reports a wrapper once, also when it implements Sling's interface", async () => {
  const source = `import ${API}.*; class Creator implements org.apache.sling.jackrabbit.usermanager.CreateGroup {
    UserManager users;
    void handle() { createGroup(null, "gold"); this.createGroup(null, "silver"); }
    public Group createGroup(Object session, String name) { return users.createGroup(name); }
  }`;
  expect(await codesIn({ 'Creator.java': source })).toEqual(['4 local-group-creation']);
});

it('advises a call that keeps the password, and accepts the calls that it advises', async () => {
  expect(await scan({ 'A.java': LOCAL_USER })).toMatchObject([
    { replacement: expect.stringMatching(/createUser\(userId, password, folder, idpName\).*sets no password/) },
  ]);
  const calls = 'ids.createUser("a", "b", null, "idp"); ids.getDeclaredMembers("gold", "idp");';
  expect(await codesOf(calls, 'dev.aemidentity.service.ExternalIdentities ids;')).toEqual([]);
});
