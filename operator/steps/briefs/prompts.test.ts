import { expect, test } from 'vitest';
import { anExpedition, aStep } from '../../../dev/simulation/fixtures.ts';
import { promptFor } from './prompts.ts';

const prompt = (kind, material) =>
  promptFor(anExpedition(), aStep({ kind }), { failedChecks: [], points: [], rounds: [], ...material });
const issue = (body, comments = []) => ({ assignment: { source: 'Issue #42', title: '合計', body, comments } });
const point = { id: '2.1', priority: 1, text: 'It rounds down.' };

test('the issue and its comments come to 600 KB: the oldest comments are dropped, and the brief says so', () => {
  const comments = Array.from({ length: 60 }, (_, index) => ({
    author: 'ann',
    body: `(${index}) ${'x'.repeat(10_000)}`,
  }));
  const text = prompt('Implement', issue('The body.', comments));
  const dropped = Number(/the oldest (\d+) comments/.exec(text)[1]);
  expect(text.match(/^\(\d+\)/gm)).toEqual(comments.slice(dropped).map(({ body }) => body.split(' ')[0]));
  expect(text).toContain('The body.');
  expect(Buffer.byteLength(text)).toBeLessThan(210 * 1024);
});

test.each(['x', '語', '🎉'])('a body of 65,000 times %s arrives whole', (character) => {
  const body = character.repeat(65_000);
  expect(prompt('Implement', issue(body)).includes(body)).toBe(true);
});

test('hidden text is left out of the body and the comments', () => {
  const text = 'Seen <!-- hidden -->';
  expect(prompt('Implement', issue(text, [{ author: 'ann', body: text }])).match(/Seen|hidden/g)).toEqual([
    'Seen',
    'Seen',
  ]);
});

const other = { id: '4.1', priority: 1, text: 'The currency is missing.' };
const reworded = { ...other, again: true };
const ofPerson = { ...point, author: 'ann' };

test.each([
  ['a first finding', point, [], 'direct'],
  ['a new finding in the third round', point, [other, other], 'direct'],
  ['a finding that came back', point, [point], 'decompose'],
  ['one that came back twice', point, [point, other, point], 'rewrite'],
  ['one that the reviewer says came back', reworded, [point], 'decompose'],
  ['one that the reviewer says so of twice', reworded, [point, { ...point, again: true }], 'rewrite'],
  ['the same words on another file', { ...point, file: 'b.ts' }, [point], 'direct'],
  ["a person's remark", ofPerson, [ofPerson, ofPerson], 'direct'],
])('the strategy for %s', (_, present, earlier, strategy) => {
  const rounds = earlier.map((each) => ({ points: [each] }));
  expect(prompt('FixReview', { points: [present], rounds })).toContain(`Strategy: ${strategy}.`);
});

test('a fix is told of earlier rounds, and of the lines that a point spans', () => {
  const replies = [{ pointId: '2.1', disposition: 'declined', explanation: 'No.' }];
  const points = [{ ...ofPerson, file: 'a.ts', startLine: 10, line: 14, leftOut: 'the comments of eve' }];
  const text = prompt('FixReview', { points, rounds: [{ points: [point], report: { replies } }] });
  expect(text).toMatch(/It rounds down. => declined: No.*From ann in a.ts:10-14.*Left out: the comments of eve/s);
});
