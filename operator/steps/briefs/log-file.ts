import { brotliCompressSync, constants } from 'node:zlib';
import { clip } from '../../lib/text/clip.ts';
import type { Errors } from './log-excerpt.ts';

export interface PackedLog {
  /** Brotli. */
  data: Buffer;
  /** How many lines were emptied or shortened to make it fit. They keep their places, so that the numbers of the rest hold. */
  cutLines: number;
}

const maxCentres = 50;
const maxLineWhenCut = 2000;

/** Not in the background: fixes that start together would each hold a log's lines in memory. */
const compress = (lines: string[]) =>
  brotliCompressSync(`${lines.join('\n')}\n`, { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } });

/** The whole log in `room` bytes, or else the lines that are nearest to its errors and its ends. */
export function packLog(lines: string[], errors: Errors, room: number): PackedLog | undefined {
  const whole = compress(lines);
  if (whole.length <= room) return { data: whole, cutLines: 0 };
  const centres = [0, errors.end, ...errors.lines.slice(0, maxCentres)];
  const first = Math.ceil((lines.length * room) / whole.length);
  for (let radius = first; radius > 0; radius = Math.floor(radius / 2)) {
    const isKept = new Uint8Array(lines.length);
    for (const centre of centres) isKept.fill(1, Math.max(centre - radius, 0), centre + radius + 1);
    const kept = lines.map((line, index) => (isKept[index] ? clip(line, maxLineWhenCut) : ''));
    const data = compress(kept);
    if (data.length <= room) return { data, cutLines: kept.filter((line, index) => line !== lines[index]).length };
  }
  return undefined;
}
