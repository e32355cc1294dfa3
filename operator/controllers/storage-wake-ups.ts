import { findCondition } from '../lib/kube/conditions.ts';
import type { Controller } from '../lib/kube/controller.ts';
import { controllerOf, keyOf } from '../lib/kube/objects.ts';
import { activeStep } from '../pipeline/step-history.ts';
import type { Cluster } from '../runtime/cluster.ts';
import type { ExpeditionReconciler } from './expedition/reconciler.ts';

/** Those further back ask again by themselves, every two minutes at most. */
const wokenAtOnce = 10;

/** Wakes the owner of a claim that has changed, and those that wait for a quota in which there may be room now. */
export function wakeOnStorage({ caches }: Cluster, queue: Controller, reconciler: ExpeditionReconciler): void {
  const wakeWaiting = (namespace: string) => {
    const waiting = caches.expeditions
      .byIndex('unfinishedIn', namespace)
      .filter(({ status }) => findCondition(status?.conditions, 'Succeeded')?.reason === 'QuotaExceeded')
      .sort(
        (a, b) =>
          b.spec.priority - a.spec.priority || a.metadata.creationTimestamp.localeCompare(b.metadata.creationTimestamp),
      );
    for (const { metadata } of waiting.slice(0, wokenAtOnce)) {
      reconciler.askAgainForRoom(metadata.uid);
      queue.enqueue(keyOf(metadata));
    }
  };
  caches.claims.onChange((old, current) => {
    if (!old) return;
    const { namespace } = old.metadata;
    const owner = controllerOf(old);
    const isOnlyBound = current && old.status?.phase === 'Pending';
    if (owner && !isOnlyBound) queue.enqueue(keyOf({ namespace, name: owner.name }));
    if (!current) wakeWaiting(namespace);
  });
  caches.expeditions.onChange((old, current) => {
    if (!old?.status) return;
    const stepEnded = activeStep(old.status)?.state === 'Running' && !(current?.status && activeStep(current.status));
    if (!current || stepEnded || (current.status?.finishedAt && !old.status.finishedAt))
      wakeWaiting(old.metadata.namespace);
  });
}
