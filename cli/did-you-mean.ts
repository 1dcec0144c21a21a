import { closest, distance } from 'fastest-levenshtein';

/** A question that names what the user probably meant, with a space before it. Empty if no name is close. */
export function didYouMean(typed: string, names: string[]): string {
  const word = typed.toLowerCase();
  const nearest = names.length > 0 ? closest(word, names) : undefined;
  const isTypo = nearest !== undefined && distance(word, nearest) <= Math.min(2, word.replace(/^-+/, '').length / 2);
  const meant = isTypo ? nearest : names.find((name) => word.length > 2 && name.includes(word));
  return meant === undefined ? '' : ` Did you mean \`${meant}\`?`;
}
