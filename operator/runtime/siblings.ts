import { workspaceFolders } from '../../agent-image/protocol/pod-layout.ts';
import { ConfigurationError } from '../api/configuration-error.ts';
import type { Reason } from '../api/reasons.ts';
import type { WatchedRepo } from '../api/watched-repo.ts';
import { findCondition } from '../lib/kube/conditions.ts';
import type { Cluster } from './cluster.ts';
import type { Readiness } from './readiness.ts';

type Repos = Pick<Cluster, 'repo'>;

/** A sibling is only read, and its own siblings are not checked out. So two repositories can also name each other. */
const readable: string[] = ['RepositoryReady', 'NoPushPermission', 'SiblingNotReady'] satisfies Reason[];

function problemWith(name: string, sibling: WatchedRepo | undefined): Readiness | undefined {
  const problem = (what: string, passing = false): Readiness => ({
    ready: false,
    passing,
    reason: 'SiblingNotReady',
    message: `environment.repositories names the WatchedRepo ${name}, ${what}`,
  });
  if (workspaceFolders.includes(name))
    return problem(`but ../${name} is one of the workspace's own folders. Give that WatchedRepo another name.`);
  if (!sibling) return problem('which does not exist in this namespace, or is not valid.');
  const { metadata, status } = sibling;
  const ready = status.observedGeneration === metadata.generation && findCondition(status.conditions, 'Ready');
  if (!ready) return problem('which has not been checked yet.', true);
  if (readable.includes(ready.reason)) return undefined;
  return problem(`which is not ready: ${ready.message}`, !findCondition(status.conditions, 'Stalled'));
}

/** Why one of `environment.repositories` cannot be checked out. */
export function siblingProblem(cluster: Repos, { metadata: { namespace }, spec }: WatchedRepo): Readiness | undefined {
  const problems = (spec.environment?.repositories ?? []).flatMap(
    ({ name }) => problemWith(name, cluster.repo({ namespace, name })) ?? [],
  );
  return problems.find(({ passing }) => !passing) ?? problems[0];
}

export function requireSibling(cluster: Repos, { metadata: { namespace } }: WatchedRepo, name: string): WatchedRepo {
  const sibling = cluster.repo({ namespace, name });
  const problem = problemWith(name, sibling);
  if (sibling && !problem) return sibling;
  throw new ConfigurationError('SiblingNotReady', problem?.message ?? '');
}
