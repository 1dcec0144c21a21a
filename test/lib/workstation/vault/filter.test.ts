import { covers, findRoot, parseFilter } from '../../../../lib/workstation/vault/filter';

const filterOf = (elements: string) => parseFilter(`<workspaceFilter version="1.0">\n${elements}\n</workspaceFilter>`);

it('reads roots, modes and rules with the lines on which they start', () => {
  const filter = filterOf(`<!-- <filter root="/old"/> -->
    <filter
      root="/apps/shop/" mode="MERGE">
      <exclude pattern=".*/a&amp;b"/>
    </filter>
    <filter root="/home"/>`);
  const rule = { kind: 'exclude', pattern: '.*/a&b', matchesProperties: false, line: 5 };
  expect(filter).toEqual([
    { root: '/apps/shop', mode: 'merge', rules: [rule], line: 3 },
    { root: '/home', mode: 'replace', rules: [], line: 7 },
  ]);
});

it.each([
  ['', '/apps/shop', true],
  ['', '/apps/shop/config', true],
  ['', '/apps/shopping', false],
  ['', '/apps', false],
  ['<exclude pattern="/apps/shop/config(/.*)?"/>', '/apps/shop/config/a', false],
  ['<exclude pattern="/apps/shop/config(/.*)?"/>', '/apps/shop/config.publish', true],
  ['<include pattern="/apps/shop/config"/>', '/apps/shop/other', false],
  ['<include pattern=".*"/><exclude pattern=".*/a"/>', '/apps/shop/a', false],
  ['<exclude pattern=".*"/><include pattern="\\Q/apps/shop/a+\\E"/>', '/apps/shop/a+', true],
  ['<include pattern=".*/title" matchProperties="true"/>', '/apps/shop/a', true],
])('with the rules "%s", covering %s is %s', (rules, path, expected) => {
  expect(covers(filterOf(`<filter root="/apps/shop">${rules}</filter>`), path)).toBe(expected);
});

it('takes the mode from the first root above a path', () => {
  const filter = filterOf('<filter root="/home" mode="merge"/><filter root="/home/groups"/>');
  expect(findRoot(filter, '/home/groups/a')?.mode).toBe('merge');
  expect(findRoot(filter, '/apps')).toBeUndefined();
});

it('refuses malformed XML and an unknown mode', () => {
  expect(() => filterOf('<filter root="/a">')).toThrow('Not well-formed XML.');
  expect(() => filterOf('<filter root="/a" mode="keep"/>')).toThrow('The import mode "keep"');
});
