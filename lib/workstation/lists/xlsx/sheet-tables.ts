import { listFailure, type ListKind, type Row } from '../list';
import type { Notes } from '../notes';
import { findIdColumn, tryHead, type Table } from '../table';

/** A visible sheet of a workbook. */
export interface SheetTable extends Table {
  name: string;
  /** The same sheet, but without refusing hidden rows. */
  withHiddenRows: Table;
}

/** The rows of a sheet that may contain its header. */
export function readSheetHead(sheet: SheetTable): Promise<Row[]> {
  return tryHead(sheet.withHiddenRows);
}

/** Picks the sheet that contains a list, and notes which one that is. */
export class SheetTables {
  constructor(
    private readonly sheets: SheetTable[],
    private readonly notes: Notes,
  ) {}

  /** As `findHeaded`, or else the only sheet with content. */
  async choose(kind: ListKind): Promise<SheetTable | undefined> {
    return (await this.findHeaded(kind)) ?? this.only(await this.filter((head) => head.length > 0), kind);
  }

  /** The sheet that is named after this kind, or else the only one whose header names a column of this kind. */
  async findHeaded(kind: ListKind): Promise<SheetTable | undefined> {
    const names = [kind, `${kind}s`];
    const named = await this.filter((head, { name }) => head.length > 0 && names.includes(name.trim().toLowerCase()));
    const fitting = named.length > 0 ? named : await this.filter((head) => findIdColumn(head, kind) !== undefined);
    return this.only(fitting, kind);
  }

  private async filter(fits: (head: Row[], sheet: SheetTable) => boolean): Promise<SheetTable[]> {
    const fitting: SheetTable[] = [];
    for (const sheet of this.sheets) if (fits(await readSheetHead(sheet), sheet)) fitting.push(sheet);
    return fitting;
  }

  private only(candidates: SheetTable[], kind: ListKind): SheetTable | undefined {
    if (candidates.length > 1) {
      throw listFailure(
        'ambiguous',
        `has several sheets that could contain the list (${candidates.map(({ name }) => `"${name}"`).join(', ')}); ` +
          `name the right one "${kind}s", or delete the others.`,
      );
    }
    const [sheet] = candidates;
    if (sheet) this.notes.note(`Read the sheet "${sheet.name}".`);
    return sheet;
  }
}
