/** Room for the line that says what was left out. */
const NOTICE_BYTES = 64;

const continuesCharacter = (byte = 0) => (byte & 0xc0) === 0x80;

/** A text of any length in at most `maxBytes`: whole if it fits, else its start and end around a line that says so. */
export async function bothEnds(text: AsyncIterable<Uint8Array> | Uint8Array[], maxBytes: number): Promise<Buffer> {
  const half = Math.max(0, Math.floor((maxBytes - NOTICE_BYTES) / 2));
  const first: Uint8Array[] = [];
  const last: Uint8Array[] = [];
  let [total, lastBytes] = [0, 0];
  for await (const chunk of text) {
    (total <= half ? first : last).push(chunk);
    if (total > half) lastBytes += chunk.length;
    total += chunk.length;
    while (total > maxBytes && last[0] && lastBytes - last[0].length >= half) lastBytes -= last.shift()?.length ?? 0;
  }
  const kept = Buffer.concat([...first, ...last]);
  if (total <= maxBytes) return kept;

  let [cutAt, resumeAt] = [half, kept.length - half];
  for (let step = 0; step < 3 && cutAt > 0 && continuesCharacter(kept[cutAt]); step++) cutAt--;
  for (let step = 0; step < 3 && continuesCharacter(kept[resumeAt]); step++) resumeAt++;
  const [start, end] = [kept.subarray(0, cutAt), kept.subarray(resumeAt)];
  const notice = `\n[${total - start.length - end.length} bytes are left out here]\n`;
  return Buffer.concat([start, Buffer.from(notice), end]);
}
