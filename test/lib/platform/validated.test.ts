import Joi from 'joi';
import { readSchedule } from '../../../lib/platform/settings/schedule';
import { readSettings } from '../../../lib/platform/settings/settings';
import { readEventSettings } from '../../../lib/platform/settings/webhook';
import { validated } from '../../../lib/platform/validated';

test.each([
  [{ AEM_URL: 'publish.example' }, 'AEM_URL must be a whole address that begins with https://'],
  [{ AEM_URL: 'https://me:secret@publish.example' }, 'AEM_URL must be an address without credentials or a query'],
  [{ AEM_IDENTITY_STATE_REGION: 'eu' }, 'AEM_IDENTITY_STATE_REGION can only be one of these: amer, emea, apac, aus'],
  [{ AEM_IDENTITY_PODS: '0' }, 'AEM_IDENTITY_PODS must be 1 or more'],
  [{ AEM_IDENTITY_PODS: '1.5' }, 'AEM_IDENTITY_PODS must be a whole number'],
  [{ AEM_IDENTITY_REPAIR_TWINS: 'yes' }, 'AEM_IDENTITY_REPAIR_TWINS must be true or false'],
  [{ AEM_IDENTITY_EVENTS_CLIENT_ID: 'a' }, 'AEM_IDENTITY_CM_PROGRAM is missing'],
  [{ AEM_IDENTITY_EVENTS_CLIENT_ID: 'a', AEM_IDENTITY_CM_PROGRAM: 'p1' }, 'AEM_IDENTITY_CM_PROGRAM must be a number'],
])('says what is wrong with the settings %j', (variables, cause) => {
  const readAll = () => [readSettings, readSchedule, readEventSettings].map((read) => read(variables));
  expect(readAll).toThrow(`${cause}; correct it in .env.`);
});

test.each([
  [{ a: 'secret' }, 'a has a value that cannot be used'],
  [{ b: [1, 2] }, 'b has too many entries (the limit is 1)'],
  [{ a: '1', b: [] }, 'Only one of these can be given: a, b'],
  [{ c: 1 }, 'c is not a known name'],
])("says what is wrong with %j without the schema's own words", (input, cause) => {
  const schema = Joi.object({ a: Joi.string().pattern(/^\d$/), b: Joi.array().max(1) }).oxor('a', 'b');
  expect(() => validated(schema, input, 'bad', 'correct it')).toThrow(new Error(`${cause}; correct it.`));
});
