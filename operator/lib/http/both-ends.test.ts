import { expect, test } from 'vitest';
import { bothEnds } from './both-ends.ts';

const inChunks = (text, size) => {
  const bytes = Buffer.from(text);
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size));
};

test.each([1, 7, 100, 5000])('keeps what fits, and else both ends in whole characters (chunks of %i)', async (size) => {
  const fits = `${'語'.repeat(66)}ab`;
  expect(String(await bothEnds(inChunks(fits, size), 200))).toBe(fits);

  for (const text of [`${fits}c`, `start${'語'.repeat(1000)}end`]) {
    const cut = await bothEnds(inChunks(text, size), 200);
    const [start, count, end] = String(cut).split(/\n\[(\d+) bytes are left out here\]\n/);
    expect([text.startsWith(start), text.endsWith(end), cut.length <= 200]).toEqual([true, true, true]);
    expect(Math.min(Buffer.byteLength(start), Buffer.byteLength(end))).toBeGreaterThan(64);
    expect(Buffer.byteLength(start + end) + Number(count)).toBe(Buffer.byteLength(text));
  }
});
