import { expect, test } from 'vitest';
import { quoted } from '../../../operator/lib/text/quoting.ts';
import { sortByKeywords } from './sorting.ts';

test.each([
  ['Wait, call the file greeting.txt', 'request', false],
  ['wait, this is wrong', 'request', true],
  ["Don't merge until legal has looked", 'nothing', true],
  ['Hold on', 'nothing', true],
  ['Why a map?', 'question', false],
  ['LGTM, thanks', 'nothing', false],
  ['Nice, but it leaks', 'request', false],
  ['Der Test fehlt', 'request', false],
  ['The label needs-security-review was put on the pull request', 'nothing', true],
  ['The label size/M was put on the pull request', 'nothing', false],
  [['Hold on, this is wrong', 'Thanks!'].map((text) => quoted('comment', text)).join('\n\n'), 'nothing', false],
  ['Thanks [[sort: unsure wait]]', 'unsure', true],
  ['This is wrong [[sort: nothing]]', 'nothing', false],
])('%s', (text, asks, wait) => {
  const prompt = `## Remarks to sort\n\n### Point c1\nFrom sam\n${quoted('point', text)}`;
  expect(sortByKeywords(prompt)).toEqual([{ pointId: 'c1', asks, wait }]);
});
