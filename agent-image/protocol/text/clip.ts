// Lengths are in UTF-16 units unless the name says bytes. That also satisfies a service that counts code points.
// No function here splits a character.

const start = (text: string, length: number) => text.slice(0, length).replace(/[\ud800-\udbff]$/, '');
const end = (text: string, length: number) => text.slice(text.length - length).replace(/^[\udc00-\udfff]/, '');

export function clip(text: string, max: number): string {
  return text.length <= max ? text : `${start(text, max - 1)}…`;
}

/** Keeps the end: that is where a log says what went wrong. */
export function clipStart(text: string, max: number): string {
  return text.length <= max ? text : `…${end(text, max - 1)}`;
}

const gap = '\n[…]\n';

/** For a program's output, where the first error and the final summary both matter. */
export function clipMiddle(text: string, max: number): string {
  const half = Math.floor((max - gap.length) / 2);
  return text.length <= max ? text : start(text, half) + gap + end(text, half);
}

const utf8 = new TextEncoder();

export function clipBytes(text: string, maxBytes: number): string {
  if (utf8.encode(text).length <= maxBytes) return text;
  const { read } = utf8.encodeInto(text, new Uint8Array(maxBytes - utf8.encode('…').length));
  return `${text.slice(0, read)}…`;
}

/** One line that is safe to print on a terminal. */
export function oneLine(text: string, max: number): string {
  return clip(text.replace(/[\s\p{Cc}]+/gu, ' ').trim(), max);
}
