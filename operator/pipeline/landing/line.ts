import type { ExpeditionStatus } from '../../api/expedition-status.ts';
import type { Ticket } from '../../api/internal/landing.ts';
import { findCondition } from '../../lib/kube/conditions.ts';
import { landingOf } from './state.ts';

/** One pull request in the line for a base branch. */
export interface Place extends Ticket {
  number: number;
  url: string;
  files?: string[];
  /** It is asking for a turn now. One that is busy with something else keeps its rank, and holds nobody up. */
  isWaiting: boolean;
}

/** Names the line that it is in or would join, within its namespace. */
export const lineName = ({ repository, baseBranch }: ExpeditionStatus): string => `${repository} ${baseBranch}`;

export function placeOf(status: ExpeditionStatus): Place | undefined {
  const { ticket, files } = landingOf(status);
  const { pullRequest, conditions } = status;
  if (!ticket || !pullRequest || findCondition(conditions, 'Stalled')) return undefined;
  const isWaiting = findCondition(conditions, 'Succeeded')?.reason === 'InLine';
  return { ...ticket, number: pullRequest.number, url: pullRequest.url, files, isWaiting };
}

const byRank = (a: Place, b: Place): number => Date.parse(a.joinedAt) - Date.parse(b.joinedAt) || a.number - b.number;

const shareFiles = (a: Place, b: Place): boolean =>
  !a.files?.length || !b.files?.length || a.files.some((file) => b.files?.includes(file));

/**
 * Those that `own` has to wait for, from the head of the line to the one just before it. Two pull requests are in each
 * other's way if the branch takes only what is up to date, or if they change the same file.
 */
export function aheadOf(own: Place, others: Place[], now: number): Place[] {
  const turnOf = ({ turn }: Place) => (turn && now < Date.parse(turn.until) ? turn : undefined);
  const isStrict = [own, ...others].some(({ behind }) => behind);
  const hasTurn = turnOf(own) !== undefined;

  function isAhead(other: Place): boolean {
    const turn = turnOf(other);
    // Whatever is done for `own` now would have to be done again once the person has acted.
    if (turn?.idle)
      return !hasTurn && (own.need === 'resolve' ? shareFiles(own, other) : own.need === 'update' && !!other.behind);
    if (!isStrict && !shareFiles(own, other)) return false;
    if (turn) return (own.need !== 'merge' || !!turn.updated) && (!hasTurn || byRank(other, own) < 0);
    // Between two turns, a merge spoils nobody's update.
    if (hasTurn || !other.isWaiting || own.need === 'merge') return false;
    return other.need === 'merge' || byRank(other, own) < 0;
  }

  const order = (place: Place) => (turnOf(place) ? 0 : place.need === 'merge' ? 1 : 2);
  return others.filter(isAhead).toSorted((a, b) => order(a) - order(b) || byRank(a, b));
}
