import type { Point } from '../api/state/step.ts';

const leastOverlap = 0.6;

/** Without numbers, since lines move. */
const wordsOf = ({ text }: Point) =>
  new Set(
    text
      .slice(0, 1000)
      .toLowerCase()
      .match(/\p{L}{3,}/gu),
  );

function isSame(a: Point, b: Point): boolean {
  if (a.file !== b.file) return false;
  const [first, second] = [wordsOf(a), wordsOf(b)];
  return first.intersection(second).size / first.union(second).size >= leastOverlap;
}

/** The same finding in the same place, of the same rank. */
export const isRepeatOf = (a: Point, b: Point): boolean =>
  a.line === b.line && a.priority === b.priority && isSame(a, b);

/**
 * How many rounds have failed to mend the most stubborn of `points`. A reviewer may word a finding anew, so its own
 * word that it is the same counts too. `rounds` has the points of each earlier round.
 */
export function timesBack(points: Point[], rounds: Point[][]): number {
  const earlier = rounds.map((round) => round.filter(({ author }) => !author)).filter((round) => round.length > 0);
  const flagged = Math.min(earlier.length, 1 + earlier.filter((round) => round.some(({ again }) => again)).length);
  const counts = points
    .filter(({ author }) => !author)
    .map((point) => {
      const matched = earlier.filter((round) => round.some((other) => isSame(point, other))).length;
      return Math.max(matched, point.again ? flagged : 0);
    });
  return Math.max(0, ...counts);
}
