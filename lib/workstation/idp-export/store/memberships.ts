import { IntList } from './int-list';

/**
 * The groups of each account, as a linked list from its last group back to its first. A pointer is 0 for no group, a
 * positive number for a row, or `~group` for the first group, which needs no row.
 */
export class Memberships {
  private readonly lastLinks = new IntList();
  private readonly groupOfRow = new IntList();
  private readonly linkOfRow = new IntList();
  private rows = 0;

  add(account: number, group: number): void {
    const link = this.lastLinks.at(account);
    if (link === 0) {
      this.lastLinks.set(account, ~group);
      return;
    }
    this.rows += 1;
    this.groupOfRow.set(this.rows, group);
    this.linkOfRow.set(this.rows, link);
    this.lastLinks.set(account, this.rows);
  }

  /** In the order in which they were added. */
  of(account: number): number[] {
    const groups: number[] = [];
    let link = this.lastLinks.at(account);
    for (; link > 0; link = this.linkOfRow.at(link)) groups.push(this.groupOfRow.at(link));
    if (link < 0) groups.push(~link);
    return groups.reverse();
  }
}
