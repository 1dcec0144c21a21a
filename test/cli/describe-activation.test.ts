import { describeActivation } from '../../cli/describe-activation';

const LOGS = ['State is unavailable.'];

test.each([
  ['tick', { ok: true, notes: [] }, ['nothing to do']],
  ['tick', { ok: true, notes: [{ message: 'One.' }, { message: 'Two.' }] }, ['One.', 'Two.']],
  ['tick', { ok: false, failure: { message: 'No window.' } }, ['failed: No window.']],
  ['tick', { error: 'The action was killed.' }, ['failed: The action was killed.']],
  ['webhook', { statusCode: 401, body: { code: 'bad-signature', message: 'No.' } }, ['401 bad-signature: No.']],
  ['webhook', { statusCode: 200, body: 'abc' }, ['200 answered a challenge']],
  [
    'webhook',
    { statusCode: 503, body: { code: 'unavailable', message: 'Later.' } },
    ['503 unavailable: Later.', ...LOGS],
  ],
  ['control', { ok: true }, []],
])('%s with the result %j', (name, result, texts) => {
  expect(describeActivation({ name, end: 0, response: { result }, logs: LOGS } as never)).toEqual(
    texts.map((text) => `1970-01-01T00:00:00.000Z ${name}: ${text}`),
  );
});
