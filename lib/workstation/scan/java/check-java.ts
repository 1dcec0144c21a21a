import { setImmediate } from 'node:timers/promises';
import { createFinding, type ScanFinding } from '../finding';
import type { SourceFile } from '../source-files';
import { ANY_USER_API_METHOD, USER_API_METHODS } from '../user-api-methods';
import { becomesExternal } from './external-id';
import { AUTHORIZABLE, GROUP, SLING_CREATE_GROUP, SLING_CREATE_USER, USER, USER_MANAGER } from './library';
import { staysStored } from './members';
import { ProjectTypes } from './project-types';
import { Resolver } from './resolver';
import {
  bodyOf,
  descendantsOf,
  field,
  findCalls,
  lineOf,
  parametersOf,
  parseJava,
  type Call,
  type Node,
} from './syntax';
import { mayBeTwin, streamOf } from './twin-removal';

interface Rule {
  /** The types whose method of this name is meant. */
  on: string[];
  isFine?: (call: Call, resolver: Resolver) => boolean;
}

const createsExternal = ({ node, args }: Call, resolver: Resolver) => !!args && becomesExternal(node, resolver);
const concernsNoUser = ({ args }: Call, resolver: Resolver) => !!args?.every((each) => staysStored(each, resolver));
const isAskedOfNoUser = ({ receiver }: Call, resolver: Resolver) => !!receiver && staysStored(receiver, resolver);

const RULES = new Map<string, Rule>([
  ['createUser', { on: [USER_MANAGER, SLING_CREATE_USER], isFine: createsExternal }],
  ['createGroup', { on: [USER_MANAGER, SLING_CREATE_GROUP], isFine: createsExternal }],
  ['addMember', { on: [GROUP], isFine: concernsNoUser }],
  ['addMembers', { on: [GROUP], isFine: concernsNoUser }],
  ['removeMember', { on: [GROUP], isFine: concernsNoUser }],
  ['removeMembers', { on: [GROUP], isFine: concernsNoUser }],
  ['isDeclaredMember', { on: [GROUP], isFine: concernsNoUser }],
  ['getDeclaredMembers', { on: [GROUP] }],
  ['declaredMemberOf', { on: [AUTHORIZABLE, USER], isFine: isAskedOfNoUser }],
]);
const USES_REPOSITORY = /\b(?:org\.apache\.(?:jackrabbit|sling)|javax\.jcr)\./;

/** Finds the calls to Jackrabbit's user API that undo the migration or change their meaning with it. */
export async function checkJava(files: SourceFile[]): Promise<ScanFinding[]> {
  const resolver = new Resolver(new ProjectTypes(files));
  const findings: ScanFinding[] = [];
  for (const file of files) {
    const root = parseJava(file.text);
    const error = findSyntaxError(root);
    if (error) {
      findings.push(createFinding('unparsable-file', { file: file.path, line: lineOf(error) }, 'Not valid Java.'));
    }
    if (ANY_USER_API_METHOD.test(file.text))
      findings.push(...findCalls(root).flatMap((call) => checkCall(call, file, resolver)));
    // Node frees native syntax trees only between turns of the event loop.
    await setImmediate();
  }
  return findings;
}

function checkCall(call: Call, file: SourceFile, resolver: Resolver): ScanFinding[] {
  const rule = RULES.get(call.name);
  const code = rule && USER_API_METHODS[call.name];
  if (!code) return [];
  const receiver = resolver.receiverOf(call);
  const isSuspect = receiver ? resolver.types.isA(receiver, ...rule.on) : USES_REPOSITORY.test(file.text);
  if (!isSuspect || callsWrapper(call, resolver)) return [];

  const place = { file: file.path, line: lineOf(field(call.node, 'name') ?? call.node) };
  // Arguments are left out: createUser takes a password.
  const owner = receiver?.name.split('.').at(-1);
  const message = `Calls ${owner ? `${owner}.` : ''}${call.name}.`;
  const findings = rule.isFine?.(call, resolver)
    ? []
    : [createFinding(receiver ? code : 'unresolved-call', place, message)];
  if (code === 'stored-membership-removal' && removesTwin(call, resolver)) {
    findings.push(
      createFinding('nested-group-removal', place, `${message} The member comes from a group's member list.`),
    );
  }
  return findings;
}

/** A method of the project is checked where it is written, so its callers need no finding. */
function callsWrapper(call: Call, resolver: Resolver): boolean {
  const method = resolver.findMethod(resolver.receiverOf(call), call);
  return !!method && !!bodyOf(method) && (!call.args || call.args.length === parametersOf(method).length);
}

function removesTwin({ node, args }: Call, resolver: Resolver): boolean {
  return (args ?? [streamOf(node)]).some((member) => member && mayBeTwin(member, resolver));
}

/** The parser recovers from an error by skipping source, or by inventing an empty token where one is missing. */
function findSyntaxError(root: Node): Node | undefined {
  const missing = () => root.find({ rule: { pattern: '$$TOKEN', regex: '^$', inside: { regex: '' } } });
  return descendantsOf(root, 'ERROR')[0] ?? missing() ?? undefined;
}
