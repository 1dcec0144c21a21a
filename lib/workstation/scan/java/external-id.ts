import { isAlwaysFollowedBy } from './control-flow';
import type { Resolver } from './resolver';
import {
  asCall,
  bodyOf,
  childrenOf,
  contains,
  descendantsOf,
  field,
  findCalls,
  kindOf,
  parametersOf,
  parentOf,
} from './syntax';
import { startOf, unwrap, type Call, type Node } from './syntax';

const FUNCTION_KINDS = ['method_declaration', 'constructor_declaration', 'lambda_expression', 'static_initializer'];
const TRANSPARENT_KINDS = ['parenthesized_expression', 'cast_expression', 'ternary_expression'];

/** How many constants, or methods that pass the identity on, are followed. */
const MAX_HOPS = 3;

/** Whether the user or group that a call creates goes on to get a `rep:externalId` in every branch. */
export function becomesExternal(creation: Node, resolver: Resolver): boolean {
  const parent = parentOf(creation);
  if (!parent) return false;
  if (TRANSPARENT_KINDS.includes(kindOf(parent))) return becomesExternal(parent, resolver);

  const holder = field(parent, kindOf(parent) === 'variable_declarator' ? 'name' : 'left');
  if (holder) return isMarkedAfter(creation, holder, resolver, MAX_HOPS);
  const call = asCall(kindOf(parent) === 'argument_list' ? parentOf(parent) : parent);
  return call !== undefined && marks(call, (operand) => contains(operand, creation), resolver, MAX_HOPS);
}

/** Whether the variable `holder` is marked as external after `from`, while it still refers to the same identity. */
function isMarkedAfter(from: Node, holder: Node, resolver: Resolver, hops: number): boolean {
  const method = from.ancestors().find((ancestor) => FUNCTION_KINDS.includes(kindOf(ancestor)));
  const declaration = resolver.findVariable(holder)?.name ?? holder;
  const isHolder = (use: Node | undefined) => use && resolver.findVariable(unwrap(use))?.name.id() === declaration.id();
  if (!method) return false;

  // An assignment in another branch does not replace the identity; one in a block around `from` does.
  const replacement = descendantsOf(method, 'assignment_expression').find(
    (each) => startOf(each) > startOf(from) && isHolder(field(each, 'left')) && isInBlockAround(each, from),
  );
  const isIdentity = (operand: Node | undefined) => isHolder(operand) === true;
  const markings = findCalls(method)
    .filter(({ node }) => startOf(node) > startOf(from) && (!replacement || startOf(node) < startOf(replacement)))
    .filter((call) => marks(call, isIdentity, resolver, hops))
    .map(({ node }) => node.id());
  return (
    markings.length > 0 &&
    isAlwaysFollowedBy(from, method, {
      isReachedBy: (node) => markings.includes(node.id()),
      isExcusedBy: (test, outcome) =>
        needsNoMark(test, outcome, isIdentity, resolver) || deniesCreation(test, outcome, from),
    })
  );
}

/** Whether a condition shows that the identity is null or has an external ID already. */
function needsNoMark(
  test: Node,
  outcome: boolean,
  isIdentity: (operand?: Node) => boolean,
  resolver: Resolver,
): boolean {
  const call = asCall(test);
  if (call?.name === 'hasProperty') {
    return outcome && isIdentity(call.receiver) && isExternalIdName(call.args?.[0], resolver, MAX_HOPS);
  }
  const sides = childrenOf(test);
  const comparesWithNull = sides.some(isIdentity) && sides.some((side) => kindOf(side) === 'null_literal');
  return comparesWithNull && field(test, 'operator')?.text() === (outcome ? '==' : '!=');
}

/** Whether a condition is a flag such as `created` that is false, although the block of the creation sets it to true. */
function deniesCreation(test: Node, outcome: boolean, creation: Node): boolean {
  const block = creation.ancestors().find((ancestor) => kindOf(ancestor) === 'block');
  return (
    !outcome && childrenOf(block).some((statement) => statement.text().replace(/\s/g, '') === `${test.text()}=true;`)
  );
}

function isInBlockAround(assignment: Node, inner: Node): boolean {
  const block = parentOf(parentOf(assignment));
  return block?.kind() === 'block' && contains(block, inner);
}

function marks(call: Call, isIdentity: (operand: Node) => boolean, resolver: Resolver, hops: number): boolean {
  const { name, receiver, args = [] } = call;
  if (name === 'setProperty' && receiver && isIdentity(receiver)) {
    return isExternalIdName(args[0], resolver, MAX_HOPS) && args[1]?.kind() !== 'null_literal';
  }
  const index = hops > 0 ? args.findIndex(isIdentity) : -1;
  const method = index >= 0 ? resolver.findMethod(resolver.receiverOf(call), call) : undefined;
  const parameter = method && bodyOf(method) && field(parametersOf(method)[index], 'name');
  return parameter !== undefined && isMarkedAfter(parameter, parameter, resolver, hops - 1);
}

function isExternalIdName(expression: Node | undefined, resolver: Resolver, hops: number): boolean {
  if (!expression || hops < 0) return false;
  if (expression.text() === '"rep:externalId"') return true;
  const constant = resolver.findVariable(expression);
  // Oak has this constant in ExternalIdentityConstants and in DefaultSyncContext.
  return constant ? isExternalIdName(constant.value, resolver, hops - 1) : /\bREP_EXTERNAL_ID$/.test(expression.text());
}
