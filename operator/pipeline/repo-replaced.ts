import type { Situation } from './situation.ts';
import { end, type Halt, wait } from './stage-result.ts';

/** `kubectl replace --force` takes a WatchedRepo away for a moment. */
const comesBackWithinMs = 10_000;

/** A WatchedRepo is renamed by creating another and deleting it. Work that holds an issue then ends, to give that back. */
export function endIfRepoReplaced({ expedition, status, observed, now }: Situation): Halt | undefined {
  const successor = observed.successor?.repo.metadata;
  if (!successor || !status.issue?.claimAsked) return undefined;
  if (Date.parse(successor.creationTimestamp) < Date.parse(expedition.metadata.creationTimestamp)) return undefined;

  const old = expedition.spec.repoRef.name;
  const replaced = `WatchedRepo ${successor.name} has replaced ${old}`;
  const wasWaiting = status.conditions?.some(({ type, reason }) => type === 'Succeeded' && reason === 'RepoNotFound');
  const until = (wasWaiting && status.waitingSince ? Date.parse(status.waitingSince) : now) + comesBackWithinMs;
  if (now < until) return wait('RepoNotFound', `${replaced}. This ends unless ${old} comes back.`, { until });
  const left = status.pullRequest
    ? ` ${status.pullRequest.url} is left as it is: adopt it with a new Expedition in ${successor.name}.`
    : '';
  return end('Cancelled', 'RepoReplaced', `${replaced}, so ${status.issue.reference} is given back.${left}`);
}
