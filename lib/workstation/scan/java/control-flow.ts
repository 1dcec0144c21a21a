import { childrenOf, contains, field, kindOf, startOf, unwrap, type Node } from './syntax';
import { isEarlyExit } from './variables';

/** Tells whether a simple condition with this outcome shows what the caller wants to know. */
export type Evidence = (test: Node, outcome: boolean) => boolean;

/** Whether a condition with this outcome includes the evidence, looking through `!`, `&&` and `||`. */
export function proves(condition: Node | undefined, outcome: boolean, evidence: Evidence): boolean {
  if (!condition) return false;
  const test = unwrap(condition);
  const operator = field(test, 'operator')?.text();
  if (operator === '!') return proves(field(test, 'operand'), !outcome, evidence);
  if (operator !== '&&' && operator !== '||') return evidence(test, outcome);
  const sides = childrenOf(test).map((side) => proves(side, outcome, evidence));
  return operator === (outcome ? '&&' : '||') ? sides.includes(true) : !sides.includes(false);
}

/** Whether code is reached only after a check that gives the evidence, in an `if` around it or in an early exit. */
export function isGuarded(node: Node, evidence: Evidence): boolean {
  return node.ancestors().some((scope) => {
    if (contains(field(scope, 'consequence'), node)) return proves(field(scope, 'condition'), true, evidence);
    if (contains(field(scope, 'alternative'), node)) return proves(field(scope, 'condition'), false, evidence);
    return childrenOf(scope, 'if_statement')
      .filter((statement) => startOf(statement) < startOf(node) && !contains(statement, node))
      .some((statement) => isEarlyExit(statement) && proves(field(statement, 'condition'), false, evidence));
  });
}

/** Something that must happen on every path through the code. */
export interface Goal {
  isReachedBy: (node: Node) => boolean;
  /** A path on which a condition gives this evidence need not reach the goal. */
  isExcusedBy: Evidence;
}

const STATEMENT_LISTS = ['block', 'constructor_body', 'switch_block_statement_group'];
const MAY_NOT_RUN = /^(while|for|enhanced_for)_statement$|^(lambda_expression|class_body|catch_clause)$/;
const JUMP = /^(return|continue)_statement$/;

/** Whether every path from `from` to the end of `method` reaches the goal or throws. */
export function isAlwaysFollowedBy(from: Node, method: Node, goal: Goal): boolean {
  const following = from
    .ancestors()
    .filter((scope) => STATEMENT_LISTS.includes(kindOf(scope)) && contains(method, scope))
    .flatMap((scope) => childrenOf(scope).filter((statement) => startOf(statement) > startOf(from)));
  const body = field(method, 'body');
  return allPathsReach(body && startOf(body) > startOf(from) ? [body] : following, goal);
}

function allPathsReach(statements: Node[], goal: Goal): boolean {
  const decisive = statements.find((statement) => reaches(statement, goal) || mayLeave(statement, goal));
  return decisive !== undefined && reaches(decisive, goal);
}

function reaches(node: Node | undefined, goal: Goal): boolean {
  if (!node || MAY_NOT_RUN.test(kindOf(node))) return false;
  const kind = kindOf(node);
  if (kind === 'throw_statement' || goal.isReachedBy(node)) return true;
  if (STATEMENT_LISTS.includes(kind)) return allPathsReach(childrenOf(node), goal);
  if (kind === 'binary_expression') return reaches(field(node, 'left'), goal);
  if (kind === 'if_statement' || kind === 'ternary_expression') {
    return reaches(field(node, 'condition'), goal) || [true, false].every((outcome) => isSettled(node, outcome, goal));
  }
  if (kind === 'switch_block') {
    // A case that has only a label falls through to the next one.
    const cases = childrenOf(node).filter((each) => childrenOf(each).some((part) => kindOf(part) !== 'switch_label'));
    return (
      childrenOf(node).some((each) => each.text().startsWith('default')) && cases.every((each) => reaches(each, goal))
    );
  }
  return childrenOf(node).some((child) => reaches(child, goal));
}

/** Whether some path through a statement jumps over the statements after it before it has reached the goal. */
function mayLeave(node: Node | undefined, goal: Goal): boolean {
  if (!node || MAY_NOT_RUN.test(kindOf(node)) || reaches(node, goal)) return false;
  if (kindOf(node) === 'if_statement') {
    return [true, false].some((outcome) => !isSettled(node, outcome, goal) && mayLeave(branchOf(node, outcome), goal));
  }
  return JUMP.test(kindOf(node)) || childrenOf(node).some((child) => mayLeave(child, goal));
}

function isSettled(choice: Node, outcome: boolean, goal: Goal): boolean {
  return proves(field(choice, 'condition'), outcome, goal.isExcusedBy) || reaches(branchOf(choice, outcome), goal);
}

function branchOf(choice: Node, outcome: boolean): Node | undefined {
  return field(choice, outcome ? 'consequence' : 'alternative');
}
