import { expect, test } from 'vitest';
import fc from '../../../dev/simulation/fast-check.ts';
import { clip, clipBytes, clipMiddle, clipStart, oneLine } from './clip.ts';

test.each([
  [clip, 'utf16le', 2],
  [clipStart, 'utf16le', 2],
  [clipMiddle, 'utf16le', 2],
  [oneLine, 'utf16le', 2],
  [clipBytes, 'utf8', 1],
])('%o keeps to the limit and splits no character', (shorten, encoding, unit) => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.integer({ min: 5, max: 30 }), (text, max) => {
      fc.pre(!text.includes('\ufffd'));
      expect(Buffer.byteLength(shorten(text, max), encoding)).toBeLessThanOrEqual(max * unit);
      expect(shorten(text, max).toWellFormed()).not.toContain('\ufffd');
    }),
  );
});

test('each keeps its own part, and one line has no control characters', () => {
  expect([clip('abcdef', 4), clipStart('abcdef', 4), oneLine(' a\r\n\u001bb ', 9)]).toEqual(['abc…', '…def', 'a b']);
  expect([clip('🐢🐢', 4), clip('🐢🐢🐢', 4), clipMiddle('abcdefghij', 9)]).toEqual(['🐢🐢', '🐢…', 'ab\n[…]\nij']);
  expect(clipBytes('日本語です', 10)).toBe('日本…');
});
