import { parseArgs } from 'node:util';
import Joi from 'joi';
import { validated } from '../lib/platform/validated';
import { SCENARIOS, USUAL, type Scenario } from './scenarios';

const USAGE =
  'usage: npm run bench -- [SCENARIO] [--users N] [--groups N] [--pods N] [--latency MS] [--only-ours] [--no-rollback] [--record] [--json]';

export interface Options {
  name: string;
  scenario: Scenario;
  rollback: boolean;
  /** Whether the figures replace the scenario's in bench/figures.json. */
  record: boolean;
  json: boolean;
}

type Changes = Partial<Pick<Scenario, 'users' | 'groups' | 'pods' | 'latency'>>;
type Given = Changes & { name: string } & Record<'json' | 'record' | 'only-ours' | 'no-rollback', boolean>;

const count = Joi.number().integer().min(1);

const schema = Joi.object<Given>({
  name: Joi.valid(...Object.keys(SCENARIOS))
    .default('usual')
    .label('SCENARIO'),
  users: count,
  groups: count,
  pods: count,
  latency: Joi.number().min(0),
  json: Joi.boolean(),
  record: Joi.boolean(),
  'only-ours': Joi.boolean(),
  'no-rollback': Joi.boolean(),
})
  .without('record', ['users', 'groups', 'pods', 'latency', 'only-ours'])
  .messages({ 'object.without': '--record keeps the figures of a scenario as it is, so it takes no --{#peer}' });

export function readOptions(args: string[]): Options {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }] as const;
  const switches = { json: flag, record: flag, 'only-ours': flag, 'no-rollback': flag };
  const { values, positionals } = parseArgs({
    args,
    options: { users: text, groups: text, pods: text, latency: text, ...switches },
    strict: false,
  });
  const given = validated(schema, { ...values, name: positionals.join(' ') || undefined }, 'wrong-usage', USAGE);
  const { name, json, record, 'only-ours': onlyOurs, 'no-rollback': noRollback, ...changes } = given;
  const scenario = { ...USUAL, ...SCENARIOS[name], ...changes, ...(onlyOurs && { compare: false }) };
  return { name, scenario, rollback: !noRollback, record, json };
}
