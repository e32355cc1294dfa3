import { expect, test } from 'vitest';
import { repetitiveTexts, withoutHanging } from '../../dev/simulation/hostile-text.ts';
import { isStagnant, readCommandReview } from './points.ts';

const broken = { broken: expect.stringContaining('exited with') };

test.each([
  [0, 'All good', []],
  [0, 'x\r\n[P2] src/a.ts:12 leaks\r\n', [{ priority: 2, file: 'src/a.ts', line: 12, text: '[P2] src/a.ts:12 leaks' }]],
  [1, '[P3] or rather [P0]\n[P5] no', [{ priority: 0, text: '[P3] or rather [P0]' }]],
  [1, '[P1] add a rate limit', [{ priority: 1, text: '[P1] add a rate limit' }]],
  [2, 'It is wrong', [{ priority: 1, text: 'The review command exited with 2:\n\nIt is wrong' }]],
  [1, '429 Too Many Requests', broken],
  [127, 'sh: lint: not found', broken],
  [137, '', broken],
])('the review command exits %i with %j', (exitCode, output, expected) => {
  expect(readCommandReview({ exitCode, output })).toEqual(expected);
});

test('hostile output is one finding', () => {
  for (const text of repetitiveTexts(32_000)) {
    expect(withoutHanging(() => readCommandReview({ exitCode: 1, output: `[P1] ${text}` }))).toHaveLength(1);
  }
});

test('a review is stagnant when the count stops falling', () => {
  expect([[], [3], [3, 2], [3, 3], [5, 1, 2]].map(isStagnant)).toEqual([false, false, false, true, true]);
});
