import { timestamp } from '../../api/duration.ts';
import type { Expedition } from '../../api/expedition.ts';
import { onlyReviews } from '../../api/missions.ts';
import type { WatchedRepo } from '../../api/watched-repo.ts';

/** Otherwise comments are read only for the sake of the Expeditions that there are. */
export const startsWork = ({ spec: { intake } }: WatchedRepo): boolean => intake !== undefined && !intake.dryRun;

/** It has an issue or a pull request, and a command there could still change something. */
function takesCommands(expedition: Expedition): boolean {
  const { spec, status } = expedition;
  const hasPlace = spec.issue !== undefined || spec.pullRequest !== undefined || status.pullRequest !== undefined;
  return hasPlace && status.phase !== 'Succeeded' && !spec.dryRun && !onlyReviews(expedition);
}

export const listens = (repo: WatchedRepo, expeditions: Expedition[]): boolean =>
  startsWork(repo) || expeditions.some(takesCommands);

/**
 * From when comments count, if nobody has been reading them. An Expedition that began under this process counts from
 * its creation. What was said about an older one may be from a time when it had no effect, and is history.
 */
export function firstOfInterest(expeditions: Expedition[], processStart: number, now: number): string {
  // Timestamps count in whole seconds.
  const start = Date.parse(timestamp(processStart));
  const times = expeditions.filter(takesCommands).map(({ metadata, status }) => {
    const isOlder = status.conditions?.some(({ lastTransitionTime }) => Date.parse(lastTransitionTime) < start);
    return isOlder ? start : Date.parse(metadata.creationTimestamp);
  });
  return timestamp(times.reduce((a, b) => Math.min(a, b), now));
}
