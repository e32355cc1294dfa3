import type { Expedition } from '../api/expedition.ts';
import type { ExpeditionStatus } from '../api/expedition-status.ts';
import { issueId } from '../api/issue-reference.ts';
import type { Unparsed } from '../api/resources.ts';
import type { WatchedRepo, WatchedRepoSpec } from '../api/watched-repo.ts';
import { hasMoved } from '../pipeline/guards.ts';
import type { Successor } from '../pipeline/observed.ts';
import type { Cluster } from './cluster.ts';

type Orphan = Pick<Unparsed<Expedition>, 'spec' | 'status'> & { metadata: { namespace: string; uid: string } };

function canTakeOver(repo: WatchedRepoSpec, status: ExpeditionStatus): boolean {
  if (!status.issue || !status.repository || hasMoved(status, repo) || repo.tracker.readOnly) return false;
  // The same id under another tracker would be another issue.
  const parsed = issueId(status.issue.id, repo);
  return 'id' in parsed && parsed.id === status.issue.id;
}

/** For an Expedition whose own WatchedRepo is gone: the newest one of its namespace that reaches its issue. */
export function successorRepo(cluster: Cluster, { metadata, spec, status }: Orphan): WatchedRepo | undefined {
  const { namespace } = metadata;
  if (!status?.issue || cluster.caches.repos.get({ namespace, name: spec.repoRef.name })) return undefined;
  return cluster.caches.repos
    .byIndex('namespace', namespace)
    .flatMap((each) => cluster.repo(each.metadata) ?? [])
    .filter((repo) => canTakeOver(repo.spec, status))
    .sort((a, b) => b.metadata.creationTimestamp.localeCompare(a.metadata.creationTimestamp))[0];
}

export function successorOf(cluster: Cluster, expedition: Orphan): Successor | undefined {
  const { metadata, status } = expedition;
  const owesIssue = status?.issue?.claimAsked || status?.internal?.telling?.endUntold;
  const repo = owesIssue ? successorRepo(cluster, expedition) : undefined;
  if (!repo) return undefined;
  const isClaimedAgain = cluster.caches.expeditions
    .byIndex('unfinishedIn', metadata.namespace)
    .some(
      (other) =>
        other.metadata.uid !== metadata.uid &&
        other.status?.issue?.claimAsked &&
        other.status.issue.url === status?.issue?.url,
    );
  return { repo, isClaimedAgain };
}
