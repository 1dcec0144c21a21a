import type { Plan } from '../../engine/plan/plan';
import type { Checkpoint } from '../../engine/run/checkpoint';
import {
  conversions,
  fatesIn,
  hasOutcome,
  removals,
  removedTwins,
  reversions,
  twinWork,
} from '../../engine/run/journal';
import type { Expectation, WriteRoute } from '../../platform/aem/protocol';
import { handovers, madeLinks } from '../../engine/run/handover-journal';

interface Writes {
  /** What the messages call the missing writes. */
  things: string;
  /** For each row of a chunk, what a pod must have once the write has arrived, according to the journal. */
  expectations(run: Checkpoint, plan: Plan, chunk: number): Promise<(Expectation | undefined)[]>;
}

export const WRITES: Record<WriteRoute, Writes> = {
  'create-twins': {
    things: 'twin(s)',
    async expectations(run, plan, chunk) {
      const work = await twinWork(run, plan, chunk);
      return (await plan.rows('groups', chunk)).map(({ id }, row) => work[row] && { expect: 'nested', groups: [id] });
    },
  },
  'convert-users': {
    things: 'converted user(s)',
    expectations: async (run, plan, chunk) =>
      (await conversions(run, plan, chunk)).map(
        ({ user, conversion }) => conversion && { expect: 'named', user: user.id, groups: conversion.groups },
      ),
  },
  'hand-over': {
    things: 'hand-over(s)',
    async expectations(run, plan, chunk) {
      const handoverOf = await handovers(run, plan, chunk);
      return (await conversions(run, plan, chunk)).map(
        ({ user, conversion }, row) =>
          conversion && handoverOf(row) && { expect: 'handed-over', user: user.id, groups: [] },
      );
    },
  },
  'link-groups': {
    things: 'link(s)',
    expectations: async (run, plan, chunk) =>
      (await madeLinks(run, plan, chunk)).map(
        (link) => link && { expect: 'linked', name: link.name, groups: [link.group] },
      ),
  },
  'unlink-groups': {
    things: 'removal(s) of links',
    expectations: async (run, plan, chunk) =>
      (await madeLinks(run, plan, chunk)).map((link) =>
        link?.isRemoved ? { expect: 'unlinked', name: link.name, groups: [link.group] } : undefined,
      ),
  },
  'remove-members': {
    things: 'removal(s)',
    async expectations(run, plan, chunk) {
      const removed = await removals(run, plan, chunk);
      return ofMemberships(plan, chunk, 'unstored', (row) => removed[row]);
    },
  },
  'withdraw-names': {
    things: 'withdrawal(s)',
    async expectations(_run, plan, chunk) {
      const outcomes = await plan.outcomes('withdraw-names', chunk);
      return ofMemberships(plan, chunk, 'unnamed', (row) => hasOutcome(outcomes.get(row), 'name-withdrawn'));
    },
  },
  'restore-members': {
    things: 'restored member(s)',
    async expectations(run, plan, chunk) {
      const fateOf = await fatesIn(run, plan, chunk);
      return ofMemberships(plan, chunk, 'stored', (row) => fateOf(row) === 'restored');
    },
  },
  'revert-users': {
    things: 'reverted user(s)',
    async expectations(run, plan, chunk) {
      const reverted = await reversions(run, plan, chunk);
      return (await plan.rows('users', chunk)).map(
        ({ id }, row) => reverted[row] && { expect: 'unnamed', user: id, groups: reverted[row].takenBack },
      );
    },
  },
  'remove-twins': {
    things: 'removal(s) of twins',
    async expectations(run, plan, chunk) {
      const removed = await removedTwins(run, plan, chunk);
      return (await plan.rows('groups', chunk)).map(
        ({ id }, row) => removed[row] && { expect: removed[row] === 'created' ? 'deleted' : 'unnested', groups: [id] },
      );
    },
  },
};

async function ofMemberships(
  plan: Plan,
  chunk: number,
  expect: Expectation['expect'],
  isWritten: (row: number) => boolean | undefined,
): Promise<(Expectation | undefined)[]> {
  const rows = await plan.rows('memberships', chunk);
  return rows.map(({ user, group }, row) => (isWritten(row) ? { expect, user, groups: [group] } : undefined));
}
