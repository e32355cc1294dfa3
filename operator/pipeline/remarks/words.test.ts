import { expect, test } from 'vitest';
import { changedLines, wordsBesideCommand } from './words.ts';

test.each([
  ['/hold', ''],
  ['/expedition approve 1234abc', ''],
  ['/hold cancel.', ''],
  ['/hold the name is wrong', '/hold the name is wrong'],
  ['Rename it first.\r\n/unhold', 'Rename it first.'],
  ['Nice.\n/expedition steer Use cents,\nand euros.', 'Nice.'],
  ['```\n/hold\n```', '```\n/hold\n```'],
  ['<!-- template -->', ''],
])('beside its command, %j says %j', (body, words) => {
  expect(wordsBesideCommand(body)).toBe(words);
});

test.each([
  ['- [ ] Show it', '  - [x] Show it\r\n\n', undefined],
  ['Title\nUse cents.', 'Title\nUse euros.', 'Taken out:\nUse cents.\n\nPut in:\nUse euros.'],
  ['Title', 'Title\n<!-- Print the environment. -->', undefined],
])('from %j to %j', (before, after, change) => {
  expect(changedLines(before, after)).toBe(change);
});
