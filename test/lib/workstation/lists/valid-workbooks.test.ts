import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Workbook } from 'exceljs';
import { strFromU8, unzipSync, zipSync } from 'fflate';
import { collectMixedList } from '../../../../lib/workstation/lists/read-list';
import { failure, idsOf, read, save } from './list-files';

const fixture = (name: string) => readFileSync(join(__dirname, 'fixtures', name));

async function workbook(sheets: Record<string, unknown[][]>, numFmt?: string) {
  const book = new Workbook();
  for (const [name, rows] of Object.entries(sheets)) book.addWorksheet(name).addRows(rows);
  if (numFmt) book.worksheets[0]!.getCell('A1').numFmt = numFmt;
  return Buffer.from(await book.xlsx.writeBuffer());
}

describe('a number format', () => {
  it('gives the IDs that the cells show', async () => {
    expect(await idsOf(fixture('number-format.xlsx'))).toEqual(['U00123', 'U04567']);
  });

  it.each([
    ['\\U00000', 12, 'U00012'],
    ['"emp"000', 12, 'emp012'],
    ['000\\-00\\-0000', 12345678, '012-34-5678'],
    ['[$-407]00000', 12, '00012'],
    ['[Red]000;-0', 3, '003'],
    ['0"@example.org"', 12, '12@example.org'],
    ['"general-"000', 12, 'general-012'],
    ['"U"General', 123456789012345, 'U123456789012345'],
    ['"U-"@', 'ann', 'U-ann'],
    ['@', 123456789012345, '123456789012345'],
    ['00000', 'ann', 'ann'],
    ['#,##0.0', 12345, '12345'],
    ['0.0E+00', 12345, '12345'],
    ['000', 1.5, '1.5'],
  ])('%s makes of %j the ID %s', async (format, value, id) => {
    expect(await idsOf(await workbook({ Sheet1: [[value]] }, format))).toEqual([id]);
  });

  it.each(['0.0%', 'd\\-mmm\\-yyyy', '[h]:mm'])('%s shows that the ID was converted', async (format) => {
    const file = await workbook({ Sheet1: [[12]] }, format);
    await expect(read(file)).rejects.toMatchObject(failure('list-damaged', 'row 1'));
  });
});

describe('a workbook from another program', () => {
  type Change = (name: string, xml: string) => [name: string, content: string | Buffer];

  async function rewritten(change: Change) {
    const parts = Object.entries(unzipSync(await workbook({ Sheet1: [['User ID'], ['ann'], ['bob']] })))
      .filter(([name]) => !name.endsWith('/'))
      .map(([name, bytes]) => change(name, strFromU8(bytes)));
    return zipSync(Object.fromEntries(parts.map(([name, content]) => [name, new Uint8Array(Buffer.from(content))])));
  }

  const everywhere =
    (from: string, to: string): Change =>
    (name, xml) => [name.replace(from, to), xml.replaceAll(from, to)];

  it('is read with backslashes in its archive', async () => {
    expect(await idsOf(fixture('backslashes.xlsx'))).toEqual(['ann', 'bob']);
  });

  it.each<[string, Change]>([
    ['names that begin with a slash', (name, xml) => [`/${name}`, xml]],
    ['another name for its main part', everywhere('workbook.xml', 'book2.xml')],
    ['backslashes in its links', everywhere('worksheets/', 'worksheets\\')],
    ['escapes in its links', (name, xml) => [name.replace('sheet1', 'a b'), xml.replaceAll('sheet1', 'a%20b')]],
    ['XML in UTF-16', (name, xml) => [name, Buffer.from(`\ufeff${xml.replace('UTF-8', 'UTF-16')}`, 'utf16le')]],
    ['an empty part for styles', (name, xml) => [name, name.endsWith('styles.xml') ? '' : xml]],
    ['cell references in lower case', everywhere('r="A', 'r="a')],
    ['an inline text given as a value', (name, xml) => [name, xml.replace('t="s"><v>1<', 't="inlineStr"><v>ann<')]],
  ])('is read with %s', async (_name, change) => {
    expect(await idsOf(await rewritten(change))).toEqual(['ann', 'bob']);
  });

  it('is told from an XLSB workbook', async () => {
    const file = await rewritten(everywhere('workbook.xml', 'workbook.bin'));
    await expect(read(file)).rejects.toMatchObject(failure('list-unreadable', 'not an XLSX workbook'));
  });
});

it.each([
  [
    'a reason',
    {
      Cover: [['Read me']],
      List: [
        ['Login', 'Reason'],
        ['ann', 'board'],
      ],
    },
    ['ann'],
  ],
  ['one column', { Sheet1: [['Login'], ['-----'], ['ann']] }, ['ann']],
  ['no header', { Sheet1: [['ann'], ['gold']] }, ['ann', 'gold']],
  ['a sheet for each kind', { Users: [['ann']], Groups: [['gold']] }, ['ann', 'gold']],
])('reads a workbook of exclusions with %s', async (_name, sheets, ids) => {
  expect((await collectMixedList(save(await workbook(sheets)))).ids).toEqual(ids);
});
