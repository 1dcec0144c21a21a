import { isGuarded, proves, type Evidence } from './control-flow';
import { GROUP, USER } from './library';
import type { Resolver } from './resolver';
import { asCall, bodyOf, childrenOf, descendantsOf, field, findCalls, kindOf, nameOf, parametersOf } from './syntax';
import { parentOf, unwrap, type Call, type Node } from './syntax';
import { outcomeForTwin } from './twin-test';
import type { Variable } from './variables';

const LISTS_MEMBERS = /^get(Declared)?Members$/;
const ADDS_ELEMENT = /^(add|addAll|push|offer)$/;

/** Whether a value comes from a group's list of members, and no check on its way keeps the twin out. */
export function mayBeTwin(member: Node, resolver: Resolver): boolean {
  const seen = new Set<number>();
  const trace = (node: Node): boolean => {
    if (seen.has(node.id())) return false;
    seen.add(node.id());
    const value = unwrap(node);
    const call = asCall(value);
    if (call && LISTS_MEMBERS.test(call.name) && resolver.types.isA(resolver.receiverOf(call), GROUP)) return true;
    return !isSpared(value, resolver) && sourcesOf(value, resolver).some(trace);
  };
  return trace(member);
}

/** The expressions from which a value, or its elements, may come. */
function sourcesOf(value: Node, resolver: Resolver): Node[] {
  const call = asCall(value);
  if (call) {
    const method = resolver.findMethod(resolver.receiverOf(call), call);
    const body = method && bodyOf(method);
    if (body) return descendantsOf(body, 'return_statement').flatMap((statement) => childrenOf(statement));
    return [call.receiver ?? [], call.args ?? []].flat();
  }
  const variable = resolver.findVariable(value);
  if (variable) return sourcesOfVariable(variable, resolver);
  if (kindOf(value) === 'lambda_expression') return childrenOf(value).slice(-1);
  return childrenOf(kindOf(value) === 'object_creation_expression' ? field(value, 'arguments') : undefined);
}

function sourcesOfVariable({ name, value, iterates, lambda }: Variable, resolver: Resolver): Node[] {
  const file = name.getRoot().root();
  const isUse = (node: Node | undefined) =>
    node?.text() === name.text() && resolver.findVariable(node)?.name.id() === name.id();
  const calls = findCalls(file);
  const declaration = parentOf(name);
  return [
    value,
    iterates,
    declaration?.kind() === 'instanceof_expression' ? field(declaration, 'left') : undefined,
    lambda && streamOf(lambda.node),
    ...descendantsOf(file, 'assignment_expression').map((each) =>
      isUse(field(each, 'left')) ? field(each, 'right') : undefined,
    ),
    ...calls
      .filter((call) => ADDS_ELEMENT.test(call.name) && isUse(call.receiver))
      .flatMap(({ node, args }) => args ?? streamOf(node)),
    ...(declaration?.kind() === 'formal_parameter' ? argumentsFor(declaration, calls) : []),
  ].filter((source) => source !== undefined);
}

/** What a lambda or a method reference is applied to, as `members` in `members.forEach(group::removeMember)`. */
export function streamOf(callback: Node): Node | undefined {
  return asCall(parentOf(parentOf(callback)))?.receiver;
}

function argumentsFor(parameter: Node, calls: Call[]): (Node | undefined)[] {
  const method = parentOf(parentOf(parameter));
  if (!method) return [];
  const index = parametersOf(method).findIndex((each) => each.id() === parameter.id());
  return calls
    .filter(({ name, args }) => name === nameOf(method) && args?.length === parametersOf(method).length)
    .map(({ args }) => args?.[index]);
}

/** Whether an `if` or a stream's `filter` lets only users, one named member, or anything but the twin through. */
function isSpared(value: Node, resolver: Resolver): boolean {
  const rulesOutTwin: Evidence = (test, outcome) => {
    if (kindOf(test) === 'instanceof_expression') {
      return resolver.types.isA(resolver.types.resolve(field(test, 'right')), outcome ? USER : GROUP);
    }
    const name = asCall(test)?.name ?? '';
    const forTwin = outcomeForTwin(test);
    if (forTwin !== undefined) return outcome !== forTwin;
    return outcome ? /^(isSystemUser|equals|equalsIgnoreCase)$/.test(name) : name === 'isGroup';
  };
  const call = asCall(value);
  if (call?.name === 'filter') return proves(field(call.args?.[0], 'body'), true, rulesOutTwin);
  const isAboutValue = (test: Node) => descendantsOf(test, 'identifier').some((each) => each.text() === value.text());
  return (
    kindOf(value) === 'identifier' &&
    isGuarded(value, (test, outcome) => isAboutValue(test) && rulesOutTwin(test, outcome))
  );
}
