import { readIdpExport } from '../../../../lib/workstation/idp-export/read-idp-export';
import { readDirectoryFile } from '../../../../local/sandbox/directory-file';
import { idsOf, save } from './list-files';

describe.each([
  ['a fence', (json: string) => `\`\`\`json\r\n${json}\r\n\`\`\`\r\n`],
  ['a comment', (json: string) => `// saved today\n${json}`],
  ['trailing commas', (json: string) => json.replaceAll('"}', '",}').replaceAll('}]', '},]')],
])('JSON with %s', (_name, edit) => {
  it('is read as a list', async () => {
    expect(await idsOf(edit('{"hits":[{"id":"ann"}]}'))).toEqual(['ann']);
  });

  it('is read as an export', async () => {
    const json = '{"Resources":[{"userName":"ann","groups":[{"display":"gold"}]}]}';
    expect([...(await readIdpExport(save(edit(json)))).entries()]).toEqual([['ann', ['gold']]]);
  });

  it('is read as a directory', async () => {
    expect(await readDirectoryFile(save(edit('{"users":[{"id":"ann"}]}')))).toEqual({ users: [{ id: 'ann' }] });
  });
});
