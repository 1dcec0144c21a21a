import { asCall, field, unwrap, type Node } from './syntax';

/** The word "twin", the external ID, or the semicolon in a twin's ID. The name `externalMembers` is no such sign. */
const SIGN_OF_TWIN = /twin|external_?id\b|["'];/i;
const ASKS_IF_EXTERNAL = /^(is|has)External/;
/** Comparisons that are true when the call on their other side finds nothing. */
const FINDS_NOTHING = /^(== (null|false|-1)|!= true|< 0)$/;
const FINDS_SOMETHING = /^(!= (null|false|-1)|== true|>=? 0|> -1)$/;

/** The outcome that a simple condition has for the twin, or nothing if the condition does not single out the twin. */
export function outcomeForTwin(test: Node): boolean | undefined {
  const [left, operator, right] = ['left', 'operator', 'right'].map((name) => field(test, name));
  if (!left || !operator || !right) return findsTwin(test) || undefined;
  const [subject, value] = findsTwin(left) ? [left, right] : [right, left];
  if (!findsTwin(subject)) return undefined;
  const comparison = `${operator.text()} ${value.text()}`;
  if (FINDS_NOTHING.test(comparison)) return false;
  return FINDS_SOMETHING.test(comparison) || undefined;
}

function findsTwin(expression: Node): boolean {
  return SIGN_OF_TWIN.test(expression.text()) || ASKS_IF_EXTERNAL.test(asCall(unwrap(expression))?.name ?? '');
}
