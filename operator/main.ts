import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { pino } from 'pino';
import { Registry } from 'prom-client';
import { operatorName } from './api/group.ts';
import { createControllers } from './controllers/controllers.ts';
import { dialects, handOver, webhookListeners } from './controllers/webhook-listeners.ts';
import { createHttp } from './lib/http/http.ts';
import { Client } from './lib/kube/client.ts';
import { systemClock } from './lib/kube/clock.ts';
import { Elector } from './lib/kube/elector.ts';
import { startHealthServer } from './lib/kube/health-server.ts';
import { loadKubeConfig } from './lib/kube/kubeconfig.ts';
import { startObservability } from './observability/observability.ts';
import { controllerSettings, type Options, parseOptions, tracingOptions, usage } from './options.ts';
import { connectCluster } from './runtime/cluster.ts';
import { startWebhookServer } from './runtime/webhook-server.ts';

/** Resolves to the exit code. */
async function run(options: Options): Promise<number> {
  const log = pino({ level: options['log-level'], base: undefined, formatters: { level: (level) => ({ level }) } });
  const runtime = { clock: systemClock, log, registry: new Registry() };
  const signalled = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);

  const connection = { ...runtime, kubeConfig: loadKubeConfig(options.kubeconfig), fieldManager: operatorName };
  const unguarded = new Client(connection);
  const elector = new Elector({
    ...runtime,
    client: unguarded,
    lease: { namespace: options['lease-namespace'], name: options['lease-name'] },
    identity: `${process.env.POD_NAME ?? hostname()}_${randomUUID()}`,
    timing: {
      leaseMs: options['lease-duration'],
      renewDeadlineMs: options['lease-renew-deadline'],
      retryMs: options['lease-retry-period'],
    },
  });
  const beforeWrite = elector.assertLeading;
  const cluster = connectCluster(runtime, new Client({ ...connection, beforeWrite }), options.namespaces);
  const caches = Object.values(cluster.caches);
  const observability = await startObservability(cluster, () => elector.isLeading(), tracingOptions(process.env));
  const http = createHttp({
    beforeWrite,
    timeoutMs: options['forge-timeout'],
    writeIntervalMs: options['forge-write-interval'],
    onRequest: observability.onRequest,
  });
  // Apart, so that the long polls and outages of chats and stores stay out of the forges' metrics.
  const sideHttp = createHttp({ beforeWrite, maxBodyBytes: 1024 * 1024, cacheBytes: 0 });
  const controllers = createControllers(cluster, http, sideHttp, controllerSettings(options, process.env));

  function serveWebhooks(port: number) {
    const wakeLeader = handOver(cluster, unguarded);
    return startWebhookServer({
      ...{ ...runtime, port, dialects },
      listeners: webhookListeners(cluster),
      wake: (key, hint) => (elector.isLeading() ? controllers.wake(key, hint) : wakeLeader(key)),
      onResult: observability.onWebhook,
    });
  }
  const webhooks = options['webhook-port'] === undefined ? undefined : await serveWebhooks(options['webhook-port']);
  // A standby has to know the repositories to check their webhooks.
  const standbyCaches = webhooks ? [cluster.caches.repos] : [];
  const isReady = () =>
    cluster.scopes.some((scope) =>
      elector.isLeading() ? cluster.hasListed(scope) : standbyCaches.every((cache) => cache.hasListed(scope)),
    );
  const health = await startHealthServer({ ...runtime, port: options['http-port'], isReady });

  for (const cache of standbyCaches) cache.start();
  log.info({ port: health.port, webhookPort: webhooks?.port, namespaces: options.namespaces }, 'Waiting for the Lease');
  elector.start();

  // The caches are filled only now, so that they hold everything that the last leader wrote.
  void elector.elected.then(async () => {
    for (const cache of caches) cache.start();
    await cluster.untilAnyListed();
    for (const controller of controllers.all) controller.start();
    log.info('Controllers started');
  });

  if ((await Promise.race([signalled, elector.lost.then(() => 'lost')])) === 'lost') return 1;
  log.info('Shutting down');
  await Promise.all(controllers.all.map((controller) => controller.stop()));
  await cluster.events.flush();
  await elector.stop();
  await Promise.all([...caches.map((cache) => cache.stop()), health.close(), webhooks?.close(), observability.close()]);
  return 0;
}

try {
  const args = process.argv.slice(2);
  if (args.includes('--help')) console.log(usage);
  else process.exit(await run(parseOptions(args)));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(2);
}
