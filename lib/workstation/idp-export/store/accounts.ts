import { FingerprintMap, SEVERAL } from './fingerprint-map';
import { IntList } from './int-list';
import { NameIndex } from './name-index';

/** The accounts of an IdP, each with a number. IDs are compared as Oak does, in lower case. */
export class Accounts {
  readonly ids = new NameIndex((id) => id.toLowerCase());
  disabledCount = 0;

  private readonly disabled = new IntList();
  /** By the IdP's internal ID, through which a JSON export refers to members. */
  private readonly objectIds = new FingerprintMap();
  /** By every other identifier, and by the ID without its suffix. */
  private readonly aliases = new FingerprintMap();
  private accountsWithStems = 0;

  add(id: string): number {
    return this.ids.add(id);
  }

  addAlias(account: number, alias: string): void {
    if (alias) this.aliases.add(alias.toLowerCase(), account);
  }

  addObjectId(account: number, objectId: string): void {
    if (objectId) this.objectIds.add(objectId, account);
  }

  /** The account with this internal ID, or `SEVERAL`. */
  withObjectId(objectId: string): number | undefined {
    return this.objectIds.get(objectId);
  }

  disable(account: number): void {
    if (!this.isDisabled(account)) this.disabledCount += 1;
    this.disabled.set(account, 1);
  }

  isDisabled(account: number): boolean {
    return this.disabled.at(account) === 1;
  }

  otherIdOf(id: string): string | undefined {
    if (this.ids.numberOf(id) !== undefined) return undefined;
    this.addStems();
    const matches = new Set([
      this.aliases.get(id.toLowerCase()),
      this.objectIds.get(id) ?? this.objectIds.get(id.toLowerCase()),
      ...stemsOf(id).map((stem) => this.ids.numberOf(stem)),
    ]);
    matches.delete(undefined);
    const [account] = matches;
    return account === undefined || account === SEVERAL || matches.size > 1 ? undefined : this.ids.at(account);
  }

  /** These are added only when they are needed, because memory use is highest while the file is read. */
  private addStems(): void {
    for (; this.accountsWithStems < this.ids.size; this.accountsWithStems++) {
      for (const stem of stemsOf(this.ids.at(this.accountsWithStems))) this.addAlias(this.accountsWithStems, stem);
    }
  }
}

/** `ann@example.org;idp` gives `ann@example.org` and `ann`. */
function stemsOf(id: string): string[] {
  const ends = [id.lastIndexOf(';'), id.lastIndexOf('@')];
  return ends.filter((end) => end > 0).map((end) => id.slice(0, end));
}
