import { findingsFor } from '../../../../lib/engine/findings/finding';

const detailOf = (text: string) => findingsFor('access-gained', { id: 'ann', type: 'user' }, text)[0]?.detail;

it('shows that a long detail is cut, so that nobody takes the groups in it for all of them', () => {
  expect(detailOf('g'.repeat(500))).toBe('g'.repeat(500));
  expect(detailOf('g'.repeat(501))).toBe(`${'g'.repeat(499)}…`);
});

it('gives no finding for a success, and stops at a code that it does not know', () => {
  expect(findingsFor('twin-created', { id: 'gold' })).toEqual([]);
  expect(() => findingsFor('twin-melted', { id: 'gold' })).toThrow(/"twin-melted".*upgrade/);
});
