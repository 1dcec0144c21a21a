import { isFailure } from '../../../platform/failure';
import type { IdCollector } from '../id-collector';
import { listFailure, type ListKind } from '../list';
import { collectTable } from '../table';
import { Archive } from './archive';
import { readNumberFormats } from './number-formats';
import { readRelations } from './relations';
import { SharedStrings } from './shared-strings';
import { readSheet, type Workbook } from './sheet';
import { SheetTables, type SheetTable } from './sheet-tables';
import { parsePart } from './xml-part';

const USUAL_WORKBOOK_PART = 'xl/workbook.xml';

interface Sheet {
  name: string;
  part: string;
}

/** Collects the IDs from the one sheet of an XLSX file that contains them. */
export function collectWorkbook(file: string, size: number, kind: ListKind, list: IdCollector): Promise<void> {
  return readWorkbook(file, size, async (sheets) => {
    const sheet = await new SheetTables(sheets, list).choose(kind);
    if (sheet) await collectTable(sheet, kind, list);
  });
}

/**
 * Gives the sheets of an XLSX file to `read`. `exceljs` is not used, because it sets no limit on what it unzips, and
 * gives the number 42 where the sheet shows the ID 00042.
 */
export async function readWorkbook<T>(
  file: string,
  size: number,
  read: (sheets: SheetTable[]) => Promise<T>,
): Promise<T> {
  try {
    const { workbook, sheets } = await openWorkbook(await Archive.open(file, size));
    return await read(
      sheets.map((sheet) => ({
        name: sheet.name,
        rows: () => readUnfiltered(workbook, sheet),
        withHiddenRows: { rows: () => readSheet(workbook, sheet.part), isDelimited: false },
        isDelimited: false,
      })),
    );
  } catch (error) {
    if (isFailure(error)) throw error;
    throw listFailure('damaged', `is a damaged workbook (${(error as Error).message}); save it again, as XLSX or CSV.`);
  }
}

async function findWorkbookPart(archive: Archive): Promise<string> {
  const linked = (await readRelations(archive, '')).find(({ type }) => type === 'officeDocument')?.part;
  const part = linked ?? USUAL_WORKBOOK_PART;
  // Other Office files link their main part in the same way, and that of an XLSB workbook is not XML.
  if (archive.has(part) && !/^(?:word|ppt)\/|\.bin$/i.test(part)) return part;
  throw listFailure('unreadable', 'is a ZIP file but not an XLSX workbook; unpack it, or save it as XLSX or CSV.');
}

async function openWorkbook(archive: Archive): Promise<{ workbook: Workbook; sheets: Sheet[] }> {
  const workbookPart = await findWorkbookPart(archive);
  const relations = await readRelations(archive, workbookPart);
  const sheets: Sheet[] = [];
  await parsePart(archive, workbookPart, {
    open(element, { name = '', state = 'visible', ...others }) {
      if (element !== 'sheet' || state !== 'visible') return;
      const id = Object.entries(others).find(([attribute]) => attribute.endsWith(':id'))?.[1];
      const relation = relations.find((candidate) => candidate.id === id);
      if (relation?.type === 'worksheet') sheets.push({ name, part: relation.part });
    },
  });

  const findPart = (wanted: string) => relations.find(({ type, part }) => type === wanted && archive.has(part))?.part;
  const [stringsPart, stylesPart] = [findPart('sharedStrings'), findPart('styles')];
  const strings = new SharedStrings();
  if (stringsPart) await strings.load(archive, stringsPart);
  const formats = stylesPart ? await readNumberFormats(archive, stylesPart) : [];
  return { workbook: { archive, strings, formats }, sheets };
}

async function* readUnfiltered(workbook: Workbook, sheet: Sheet) {
  for await (const row of readSheet(workbook, sheet.part)) {
    if (row.isHidden) {
      throw listFailure(
        'ambiguous',
        `has hidden or filtered-out rows, such as row ${row.number}, which may or may not be meant; ` +
          'copy the visible rows to a new workbook, or show all rows.',
      );
    }
    yield row;
  }
}
