import type { FindingCode } from '../../engine/findings/catalogue';
import { findingsFor, type Finding } from '../../engine/findings/finding';
import type { Acceptances, Difference } from '../../engine/run/acceptances';
import type { Validation } from '../../engine/run/validation';

/** A difference that is an error unless an operator accepts it. */
export interface Problem extends Difference {
  code: FindingCode;
  /** What the finding says about it. */
  detail?: string[];
  /** The twin or link that gives a gain. */
  through?: string;
  /** The pod that shows it, if the run's own pod does not. */
  where?: string;
  /**
   * Timestamps show that a sync ended the membership. The next write replaces them, so this is recorded like an
   * acceptance.
   */
  isRevokedByIdp?: true;
}

/** The problems that mean that someone has the wrong access now, or is about to. */
const HARM: FindingCode[] = ['access-lost', 'access-gained', 'twin-ineffective'];

export function isHarm({ code }: Problem): boolean {
  return HARM.includes(code);
}

/**
 * Returns the findings for the problems of one user or group, and the problems that remain errors. It also records what
 * the operator accepts now, and drops the acceptances whose differences are gone.
 */
export function weigh(
  id: string,
  problems: Problem[],
  acceptances: Acceptances,
  validation: Validation,
  acceptedInAdvance: Difference[] = [],
): { open: Problem[]; findings: Finding[] } {
  const accepted = problems.filter((problem) => isAccepted(id, problem, acceptances, validation));
  acceptances.set(id, [...accepted, ...acceptedInAdvance]);

  const open = problems.filter((problem) => !accepted.includes(problem));
  const noted = describe(accepted).map(({ code, detail, ...subject }): Finding => ({
    ...subject,
    code: 'accepted',
    detail: [code, detail].filter(Boolean).join(': '),
  }));
  return { open, findings: [...describe(open), ...noted] };
}

export function isAccepted(id: string, problem: Problem, acceptances: Acceptances, { accepting }: Validation): boolean {
  const { user, group, principal, isRevokedByIdp = false } = problem;
  const isNamed =
    [user, group].some((each) => each !== undefined && accepting?.ids.includes(each.toLowerCase())) ||
    (principal !== undefined && accepting?.principals.includes(principal) === true);
  return isRevokedByIdp || isNamed || acceptances.includes(id, problem);
}

/** One finding for each identity and code. */
function describe(problems: Problem[]): Finding[] {
  const merged = new Map<string, { problem: Problem; details: Set<string> }>();
  for (const problem of problems) {
    const key = JSON.stringify([problem.code, problem.user ?? problem.group, problem.through, problem.where]);
    const entry = merged.get(key) ?? { problem, details: new Set<string>() };
    problem.detail?.forEach((detail) => entry.details.add(detail));
    merged.set(key, entry);
  }
  return [...merged.values()].flatMap(({ problem: { code, user, group = '', through, where }, details }) => {
    const verb = code === 'access-lost' ? 'lost ' : code === 'access-gained' ? 'gained ' : '';
    const what = details.size > 0 && verb + [...details].sort().join(', ');
    const detail = [what, through && `through ${through}`, where && `on ${where}`].filter(Boolean).join(' ');
    return findingsFor(code, user === undefined ? { id: group, type: 'group' } : { id: user, type: 'user' }, detail);
  });
}

export function byUser(problems: Problem[]): Map<string, Problem[]> {
  const grouped = new Map<string, Problem[]>();
  for (const problem of problems)
    grouped.set(problem.user ?? '', [...(grouped.get(problem.user ?? '') ?? []), problem]);
  return grouped;
}
