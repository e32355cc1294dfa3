import { annotations, labels } from '../api/group.ts';
import { podAnnotations } from '../api/step-pod.ts';
import type { Controller } from '../lib/kube/controller.ts';
import { controllerOf, keyOf, refOf } from '../lib/kube/objects.ts';
import { activeStep } from '../pipeline/step-history.ts';
import { isJournaled } from '../pipeline/wrap-up.ts';
import type { Hint } from '../ports/webhook.ts';
import type { Cluster } from '../runtime/cluster.ts';
import type { Connections } from '../runtime/connections.ts';
import { conditionChanged, edited, statusDelayMs, type WithConditions, wakeAll } from '../runtime/predicates.ts';
import type { ExpeditionReconciler } from './expedition/reconciler.ts';

type Queues = Record<'pools' | 'repos' | 'intake' | 'expeditions', Controller>;

/** A status that is put back from a backup is the one write to it that is not ours. */
const statusMayBeRestored = (old: WithConditions): boolean =>
  old?.metadata.annotations?.[annotations.uid] !== undefined &&
  old.metadata.annotations[annotations.uid] !== old.metadata.uid;

/** What wakes each controller. A missed wake-up only delays: every decision follows from what is observed. */
export function wakeOnChanges({ caches }: Cluster, queues: Queues, reconciler: ExpeditionReconciler): void {
  const { pools, repos, intake, expeditions } = queues;
  caches.expeditions.onChange((old, current) => {
    const { metadata, spec } = current ?? old ?? {};
    if (!metadata || !spec) return;
    if (!current) reconciler.forget(metadata.uid);
    else if (edited(old, current) || statusMayBeRestored(old)) expeditions.enqueue(keyOf(metadata));
    if (old?.status?.phase !== current?.status?.phase)
      wakeAll(expeditions, caches.expeditions.byIndex('dependsOn', keyOf(metadata)));

    const released = old?.status?.issue?.claimAsked && !current?.status?.issue?.claimAsked && old.status.issue.id;
    if (released) {
      const unfinished = caches.expeditions.byIndex('unfinishedIn', metadata.namespace);
      wakeAll(
        expeditions,
        unfinished.filter(({ status }) => status?.issue?.id === released),
      );
    }

    // Intake hears of an end only after the journal has, so that the circuit breaker can stop it.
    const repo = keyOf({ namespace: metadata.namespace, name: spec.repoRef.name });
    const journaled = old?.status && current?.status && !isJournaled(old.status) && isJournaled(current.status);
    if (journaled) repos.enqueueAfter(repo, statusDelayMs);
    if (journaled || !current) intake.enqueue(repo);
    else if (old && old.status?.issue?.id !== current.status?.issue?.id) intake.enqueueAfter(repo, statusDelayMs);
    // Without intake, comments are read only while an Expedition could take a command.
    const isNewPlace = !old || (!old.status?.issue && !old.status?.pullRequest && current?.status?.pullRequest);
    const isNoLongerDry = old?.spec.dryRun && !spec.dryRun;
    if ((isNewPlace || isNoLongerDry) && !caches.repos.get(repo)?.spec?.intake)
      intake.enqueueAfter(repo, statusDelayMs);
  });
  caches.pools.onChange((old, current) => {
    const pool = current ?? old;
    if (!pool) return;
    if (edited(old, current)) pools.enqueue(keyOf(pool.metadata));
    if (edited(old, current))
      wakeAll(expeditions, caches.expeditions.byIndex('keepingWorkspaceIn', pool.metadata.namespace));
    // A WatchedRepo warns of a pool that it names and that does not exist.
    if (!old || !current) wakeAll(repos, caches.repos.byIndex('namespace', pool.metadata.namespace));
    const restBeganOrEnded = (old?.status?.model === undefined) !== (current?.status?.model === undefined);
    if (edited(old, current) || conditionChanged('Ready', old, current) || restBeganOrEnded) {
      wakeAll(expeditions, caches.expeditions.byIndex('unfinishedIn', pool.metadata.namespace));
    }
  });
  caches.repos.onChange((old, current) => {
    const key = keyOf((current ?? old)?.metadata ?? { name: '' });
    if (edited(old, current)) repos.enqueue(key);
    if (conditionChanged('Stalled', old, current)) intake.enqueue(key);
    if (!edited(old, current) && !conditionChanged('Ready', old, current)) return;
    intake.enqueue(key);
    // It may be the successor of another, through which Expeditions can give their issues back.
    const { namespace } = refOf(key);
    const orphans = [
      ...caches.expeditions.byIndex('unfinishedIn', namespace),
      ...caches.expeditions.byIndex('releasingIssueIn', namespace),
    ].filter(({ spec }) => !caches.repos.get({ namespace, name: spec.repoRef.name }));
    wakeAll(expeditions, orphans);
    const sameSpec = old?.metadata.generation === current?.metadata.generation;
    wakeAll(
      expeditions,
      caches.expeditions.byIndex('repo', key).filter(({ status }) => !sameSpec || !status?.finishedAt),
    );
  });
  caches.jobs.onChange((old, current) => {
    const job = current ?? old;
    const owner = job && controllerOf(job);
    const over = !current || current.status?.failed || current.status?.succeeded;
    if (owner && over) expeditions.enqueue(keyOf({ namespace: job.metadata.namespace, name: owner.name }));
  });
  caches.pods.onChange((old, current) => {
    const pod = current ?? old;
    const name = pod?.metadata.annotations?.[podAnnotations.expedition];
    const owner = pod && name ? caches.expeditions.get({ namespace: pod.metadata.namespace, name }) : undefined;
    if (!pod || !owner?.status || activeStep(owner.status)?.name !== pod.metadata.labels?.[labels.step]) return;
    if (!current) reconciler.podDeleted(owner.metadata.uid, pod);
    expeditions.enqueue(keyOf(owner.metadata));
  });
}

export function wakeForHint(
  { cluster: { caches }, connections }: { cluster: Cluster; connections: Connections },
  queues: Queues,
  repoKey: string,
  hint: Hint,
): void {
  if (hint.threads) for (const number of hint.pullRequests) connections.peek(repoKey)?.forge.forgetThreads?.(number);
  if (hint.backlog) queues.intake.enqueue(repoKey);
  const concerned = caches.expeditions.byIndex('repo', repoKey).filter(({ status }) => {
    if (!status || status.finishedAt) return false;
    const { issue, pullRequest, branch, baseBranch } = status;
    if (issue && hint.issueIds.includes(issue.id)) return true;
    if (!pullRequest) return false;
    const moved = hint.branches.some((name) => name === branch || name === baseBranch);
    return moved || hint.pullRequests.includes(pullRequest.number) || hint.shas.includes(pullRequest.headSha);
  });
  wakeAll(queues.expeditions, concerned);
}
