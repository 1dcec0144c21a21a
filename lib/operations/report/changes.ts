import type { Plan } from '../../engine/plan/plan';
import type { Checkpoint } from '../../engine/run/checkpoint';
import { WRITES } from '../../phases/migration/writes';
import type { Change } from '../../phases/migration/writing';
import type { WriteRoute } from '../../platform/aem/protocol';

/** @deprecated Import them from engine/history. */
export { groupsWith, REVERTED, wentAsAsked } from '../../engine/history/journal';
export type { Change };

type Changes = (run: Checkpoint, plan: Plan, chunk: number) => Promise<(Change | undefined)[]>;

/** For each row of a chunk, the change that each kind of write had made to it by some checkpoint. */
export const CHANGES = Object.fromEntries(
  Object.entries(WRITES).map(([route, write]): [string, Changes] => [
    route,
    async (run, plan, chunk) => (await write.written({ run, plan }, chunk)).map((row) => row?.change),
  ]),
) as Record<WriteRoute, Changes>;
