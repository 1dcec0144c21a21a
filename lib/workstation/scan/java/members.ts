import { isGuarded } from './control-flow';
import { GROUP } from './library';
import type { Resolver } from './resolver';
import { asCall, descendantsOf, field, kindOf, startOf, unwrap, type Node } from './syntax';

/** Whether a member, or a member's ID, is certainly that of a group or a service user. Both stay stored. */
export function staysStored(member: Node, resolver: Resolver): boolean {
  const inner = unwrap(member);
  const call = asCall(inner);
  if (call?.name === 'getID' && call.receiver) return staysStored(call.receiver, resolver);
  if (call?.name === 'createSystemUser') return true;
  if (isGuarded(inner, (test, outcome) => outcome && checksKind(test, inner, resolver))) return true;
  if ([member, inner].some((node) => resolver.types.isA(resolver.typeOf(node), GROUP))) return true;
  const value = findOnlyValue(inner, resolver);
  return value !== undefined && staysStored(value, resolver);
}

/** The initial value of a local variable that is never assigned again. */
function findOnlyValue(use: Node, resolver: Resolver): Node | undefined {
  const { name, value } = resolver.findVariable(use) ?? {};
  const [, declaration, scope] = name?.ancestors() ?? [];
  if (
    !value ||
    !scope ||
    declaration?.kind() !== 'local_variable_declaration' ||
    value.range().end.index > startOf(use)
  )
    return undefined;
  const assignments = descendantsOf(scope, 'assignment_expression');
  return assignments.some((each) => field(each, 'left')?.text() === use.text()) ? undefined : value;
}

/** Whether a condition is a check such as `member.isGroup()`. */
function checksKind(test: Node, member: Node, resolver: Resolver): boolean {
  const isMember = (subject: Node | undefined) => subject !== undefined && unwrap(subject).text() === member.text();
  if (kindOf(test) === 'instanceof_expression') {
    return isMember(field(test, 'left')) && resolver.types.isA(resolver.types.resolve(field(test, 'right')), GROUP);
  }
  const call = asCall(test);
  return call !== undefined && ['isGroup', 'isSystemUser'].includes(call.name) && isMember(call.receiver);
}
