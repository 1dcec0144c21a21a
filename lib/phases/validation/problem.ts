import { hasTrait } from '../../engine/findings/catalogue';
import { findingsFor, type Finding } from '../../engine/findings/finding';
import { isNamedBy, type Acceptances, type Difference } from '../../engine/history/acceptances';
import type { Problem } from '../../engine/history/judgement';
import type { Validation } from '../../engine/run/validation';

export function isHarm({ code }: Problem): boolean {
  return hasTrait(code, 'wrong-access');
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
  const noted = describeProblems(accepted).map(({ code, detail, ...subject }): Finding => ({
    ...subject,
    code: 'accepted',
    detail: [code, detail].filter(Boolean).join(': '),
  }));
  return { open, findings: [...describeProblems(open), ...noted] };
}

export function isAccepted(id: string, problem: Problem, acceptances: Acceptances, { accepting }: Validation): boolean {
  return problem.isAccepted ?? (isNamedBy(accepting, problem) || acceptances.includes(id, problem));
}

/** One finding for each identity and code. */
export function describeProblems(problems: Problem[]): Finding[] {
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
