import type Joi from 'joi';
import { Failure } from './failure';

const NOT_AN_ADDRESS = '{#label} must be a whole address that begins with https://';
const NOT_A_NUMBER = '{#label} must be a number';

/**
 * Our words for each kind of mismatch, unless a schema has better ones. Joi's words speak of types, peers and regular
 * expressions, and some quote the value, which may be a secret.
 */
const MESSAGES: Joi.LanguageMessages = {
  '*': '{#label} has a value that cannot be used',
  'any.only': '{#label} can only be one of these: {#valids}',
  'any.required': '{#label} is missing',
  'array.base': '{#label} must be a list',
  'array.max': '{#label} has too many entries (the limit is {#limit})',
  'array.min': '{#label} has too few entries (it needs at least {#limit})',
  'array.unique': '{#label} repeats an earlier entry',
  'boolean.base': '{#label} must be true or false',
  'number.base': NOT_A_NUMBER,
  'number.infinity': NOT_A_NUMBER,
  'number.integer': '{#label} must be a whole number',
  'number.max': '{#label} must be {#limit} or less',
  'number.min': '{#label} must be {#limit} or more',
  'number.positive': '{#label} must be more than 0',
  'number.unsafe': '{#label} has too many digits',
  'object.base': '{#label} must be a JSON object',
  'object.oxor': 'Only one of these can be given: {#peersWithLabels}',
  'object.unknown': '{#label} is not a known name',
  'string.base': '{#label} must be text, in double quotes if it is in JSON',
  'string.empty': '{#label} is empty',
  'string.isoDate': '{#label} must be a time such as 2026-01-31T12:00:00Z',
  'string.max': '{#label} is longer than {#limit} characters',
  'string.pattern.name': '{#label} must be {#name}',
  'string.uri': NOT_AN_ADDRESS,
  'string.uriCustomScheme': NOT_AN_ADDRESS,
};

/** Checks and converts outside input. Wrong input is a usage failure that ends with `remedy`. */
export function validated<T>(schema: Joi.Schema<T>, input: unknown, code: string, remedy: string): T {
  const result = schema.validate(input);
  if (result.error) throw new Failure('usage', code, `${describeMismatch(schema, input)}; ${remedy}.`);
  return result.value;
}

/** Says what is wrong with input that a schema has refused. Only then is it worth compiling the messages. */
export function describeMismatch(schema: Joi.Schema, input: unknown, options?: Joi.ValidationOptions): string {
  const errors = { wrap: { label: false, array: false } } as const;
  return schema.validate(input, { ...options, errors, messages: MESSAGES }).error?.message ?? '';
}
