import { Bundle, type Batch } from '../../../../lib/platform/aem/bundle';
import type { Connection } from '../../../../lib/platform/aem/connection';

async function sent(items: object[]): Promise<Batch> {
  const call = jest.fn().mockResolvedValue({});
  await new Bundle({ call } as unknown as Connection).write('hand-over', { items } as Batch);
  return call.mock.calls[0][1];
}

const usersWith = (groups: number) =>
  Array.from({ length: 10_000 }, (_, n) => ({ user: `user-${n}`, asserted: Array(groups).fill('ü'.repeat(22)) }));

it('asks only about the first expectations if their groups have long IDs', async () => {
  const call = jest.fn().mockResolvedValue({ result: { items: [] } });
  const items = Array(1_000).fill({ expect: 'named', user: 'ann', groups: Array(100).fill('会'.repeat(40)) });
  await new Bundle({ call } as unknown as Connection).checkExpectations({} as Batch['policy'], items);
  expect(Buffer.byteLength(JSON.stringify(call.mock.calls[0][1]))).toBeLessThan(8 * 2 ** 20);
});

it('sends a full batch of usual items whole', async () => {
  expect((await sent(usersWith(5))).items).toHaveLength(10_000);
});

it("sends only the first users if the IdP asserts so many groups that the body would exceed the bundle's limit", async () => {
  const users = usersWith(40);
  const batch = await sent(users);
  expect(Buffer.byteLength(JSON.stringify(batch))).toBeLessThan(8 * 2 ** 20);
  expect(batch.items.length).toBeGreaterThan(3_000);
  expect(batch.items[0]).toBe(users[0]);
});
