import { notifyLedgerFormat } from '../../api/state/notify.ts';
import type { Http } from '../../lib/http/http.ts';
import { Controller } from '../../lib/kube/controller.ts';
import { controllerOf, type KubeObject, keyOf } from '../../lib/kube/objects.ts';
import { StateFiles } from '../../lib/state/state-files.ts';
import { type AllowedHosts, requireAllowed } from '../../runtime/allowed-hosts.ts';
import { type Cluster, onceListed } from '../../runtime/cluster.ts';
import type { AgentImage } from '../../steps/pod-settings.ts';
import { handleClick } from './clicks.ts';
import { channelLabel } from './command-job.ts';
import { channelKey, type NotifyContext } from './context.ts';
import { Dispatcher } from './dispatcher.ts';
import { Listeners } from './listeners.ts';
import { notifyMetrics } from './metrics.ts';
import { type PlannerSources, planner } from './planner.ts';

export interface NotifierOptions extends PlannerSources {
  cluster: Cluster;
  http: Http;
  image: AgentImage;
  allowedHosts: AllowedHosts;
  pollIntervalMs: number;
}

/** A plan reads all of a repository's Expeditions, so changes that come close together share one. */
const gatherMs = 250;

/** Two controllers: one plans for each repository, and one delivers for each channel. */
export function startNotifier(options: NotifierOptions): { stop(): Promise<unknown> } {
  const { cluster, http, image, allowedHosts, pollIntervalMs } = options;
  const { client, caches } = cluster;
  const ledgers = new StateFiles(client, notifyLedgerFormat);
  const context: NotifyContext = {
    ...{ cluster, ledgers, pollIntervalMs },
    access: { client, http, requireAllowed: (url) => requireAllowed(allowedHosts, 'channels', [url]) },
    metrics: notifyMetrics(cluster, ledgers),
    wakeRepo: (key) => repos.enqueue(key),
    wakeChannel: (key) => channels.enqueue(key),
  };
  const listeners = new Listeners({
    ...cluster,
    onClick: (sourceKey, click) => handleClick(context, sourceKey, click),
    onHealthChange: context.wakeChannel,
  });
  const dispatcher = new Dispatcher(context, listeners, image);
  const repos = new Controller({
    ...cluster,
    name: 'notify',
    workers: 4,
    reconcile: onceListed(cluster, planner(context, options, dispatcher)),
  });
  const channels = new Controller({
    ...cluster,
    name: 'channel',
    workers: 32,
    reconcile: onceListed(cluster, (key) => dispatcher.reconcile(key)),
  });

  caches.repos.onChange((old, current) => {
    const { metadata } = current ?? old ?? {};
    const specs = [...(old?.spec.notify ?? []), ...(current?.spec.notify ?? [])];
    if (!metadata || (specs.length === 0 && !current?.status?.notify)) return;
    repos.enqueue(keyOf(metadata));
    if (old?.metadata.generation === current?.metadata.generation) return;
    context.metrics.follow(cluster.repo(metadata));
    for (const { name } of specs) channels.enqueue(channelKey(keyOf(metadata), name));
  });
  caches.expeditions.onChange((old, current) => {
    const { metadata, spec } = current ?? old ?? {};
    const repo = spec && caches.repos.get({ namespace: metadata?.namespace, name: spec.repoRef.name });
    if (repo?.spec.notify) repos.enqueueAfter(keyOf(repo.metadata), gatherMs);
  });
  const wakeForJob = (job: KubeObject | undefined) => {
    const [channel, owner] = [job?.metadata.labels?.[channelLabel], job && controllerOf(job)];
    if (channel && owner) channels.enqueue(channelKey(keyOf({ ...job?.metadata, name: owner.name }), channel));
  };
  caches.jobs.onChange((old, current) => wakeForJob(current ?? old));
  caches.pods.onChange((_, pod) => {
    const owner = pod && controllerOf(pod);
    if (owner) wakeForJob(caches.jobs.get({ namespace: pod.metadata.namespace, name: owner.name }));
  });

  repos.start();
  channels.start();
  return {
    async stop() {
      await Promise.all([repos.stop(), channels.stop()]);
      listeners.close();
    },
  };
}
