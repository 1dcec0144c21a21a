import { openContext } from '../../../lib/engine/context';

jest.mock('../../../lib/platform/storage/store', () => ({ Store: { open: () => Promise.resolve({}) } }));

it('gives a warm action the settings of each activation, and refuses wrong ones every time', async () => {
  const sizeWith = async (size: string) => (await openContext({ AEM_IDENTITY_BATCH_SIZE: size })).settings.batchSize;
  expect([await sizeWith('7'), await sizeWith('7'), await sizeWith('8')]).toEqual([7, 7, 8]);
  await expect(sizeWith('many')).rejects.toThrow('must be a number');
  await expect(sizeWith('many')).rejects.toThrow('must be a number');
});
