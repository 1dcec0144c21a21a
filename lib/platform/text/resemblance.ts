const COMMENT = /(\s*#|\s+(\/\/|--?\s|\()).*/s;
const SEPARATORS = /[,;|<\t\r\n]/;

/** What is left of an ID without its spaces, punctuation, letter case and Unicode form. */
export function essenceOf(id: string): string {
  return id
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]/gu, '');
}

/**
 * The normalised forms of the IDs that an entry may mean. The entry may end in a comment, contain several IDs, or be
 * `Name <ID>`.
 */
export function readingsOf(entry: string): string[] {
  const bare = entry.replace(/^[#\s]+/, '').replace(COMMENT, '');
  return [...new Set([entry, bare, ...bare.split(SEPARATORS)].map(essenceOf))].filter((essence) => essence !== '');
}
