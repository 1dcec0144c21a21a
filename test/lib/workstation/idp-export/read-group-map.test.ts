import { readGroupMap } from '../../../../lib/workstation/idp-export/read-group-map';
import { Notes } from '../../../../lib/workstation/lists/notes';
import { failure, save } from '../lists/list-files';
import { GOLD } from './export-files';

it('reads each pair once, whatever the order and spelling of the columns', async () => {
  const map = `IdP group;Comment;Group\n${GOLD};;gold\n${GOLD};again;GOLD\n"VIP;corp";;gold\n${GOLD};;press\n`;
  expect(await readGroupMap(save(map))).toEqual([
    { group: 'gold', idpGroup: GOLD },
    { group: 'gold', idpGroup: 'VIP;corp' },
    { group: 'press', idpGroup: GOLD },
  ]);
});

it.each([
  ['user,group\nann,gold\n', 'list-ambiguous', '"group" and "idpGroup"'],
  ['[{"group": "gold", "idpGroup": "VIP"}]', 'list-ambiguous', '"group" and "idpGroup"'],
  ['group,idpGroup\n', 'list-empty', 'links no groups'],
  ['group,idpGroup\ngold,VIP\npress,\n', 'list-damaged', 'no idpGroup in row 3'],
  ['group,idpGroup\n,VIP\n', 'list-damaged', 'no group in row 2'],
  ['group,idpGroup\n50%;off,Doe, Jo\n', 'list-ambiguous', 'more cells in row 2'],
])('refuses %j', async (content, code, cause) => {
  await expect(readGroupMap(save(content))).rejects.toMatchObject(failure(code, cause));
});

it('skips the comment lines of a map', async () => {
  const file = save('group,idpGroup\n# agreed with the IdP team\n# silver,S\ngold,G\n');
  expect(await readGroupMap(file)).toEqual([{ group: 'gold', idpGroup: 'G' }]);
});

it('shows a name to check when the encoding is a guess', async () => {
  const notes = new Notes();
  await readGroupMap(save(Buffer.from('group,idpGroup\ngold,Rédaction\n', 'latin1')), notes);
  expect(notes.notes).toEqual([expect.stringMatching(/Windows-1252.*"Rédaction"/)]);
});
