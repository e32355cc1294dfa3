import { ConfigurationError } from '../../api/configuration-error.ts';
import type { ChannelSettings } from '../../api/notify.ts';
import type { Client } from '../../lib/kube/client.ts';
import { isAlreadyExists, KubeError } from '../../lib/kube/errors.ts';
import { keyOf, type ObjectRef } from '../../lib/kube/objects.ts';
import { events, jobs } from '../../lib/kube/resources.ts';
import { oneLine } from '../../lib/text/clip.ts';
import { readSecret } from '../../runtime/credentials.ts';
import { guardedSecrets } from '../../runtime/guarded-secrets.ts';
import { readAssignedIds, withAssignedIds } from '../../steps/admission/user-ids.ts';
import type { AgentImage } from '../../steps/pod-settings.ts';
import { commandJob, endingOfJob } from './command-job.ts';
import type { NotifyContext, RepoChannel } from './context.ts';
import { type Health, healthy, unhealthy } from './health.ts';
import { type PendingDelivery, pendingDeliveries, recordAnswer, removeDeliveries, updateRecipient } from './ledger.ts';

export const maxRunningCommands = 10;

/** Follows the channel's Jobs to their ends. Gives what the last one that ended says of its health. */
export async function followCommands(context: NotifyContext, repoChannel: RepoChannel): Promise<Health | undefined> {
  let health: Health | undefined;
  for (const pending of pendingDeliveries(await context.ledgers.read(repoChannel.repo.metadata), repoChannel.spec))
    health = (await follow(context, repoChannel, pending)) ?? health;
  return health;
}

async function follow(
  context: NotifyContext,
  { repo, spec }: RepoChannel,
  pending: PendingDelivery,
): Promise<Health | undefined> {
  const { cluster, ledgers, metrics } = context;
  const { notice, recipient, delivery } = pending;
  const ref = { namespace: repo.metadata.namespace, name: recipient.posted ?? '' };
  const running = recipient.posted && !recipient.ran;
  if (notice.outcome !== undefined) {
    if (running && delivery.asks) await cluster.client.delete(jobs, ref);
    await ledgers.update(repo.metadata, (ledger) => removeDeliveries(ledger, delivery.id));
    return undefined;
  }
  const [pod] = cluster.caches.pods.byIndex('job', keyOf(ref));
  const ending = running && endingOfJob(cluster.caches.jobs.get(ref) ?? (await cluster.client.get(jobs, ref)), pod);
  if (!ending) return undefined;

  const succeeded = ending === 'succeeded';
  await ledgers.update(repo.metadata, (ledger) => {
    if (notice.subject) updateRecipient(ledger, delivery.id, { ran: true });
    else removeDeliveries(ledger, delivery.id);
    const by = `the command ${spec.name}${succeeded ? '' : `, which ${ending}`}`;
    if (delivery.asks) recordAnswer(ledger, delivery.id, { verdict: succeeded ? 'approve' : 'deny', by });
  });
  context.wakeRepo(keyOf(repo.metadata));
  // To say no is an approver's job, and no failure.
  const worked = succeeded || (delivery.asks && ending === 'failed');
  metrics.message(repo, spec.name, worked ? 'sent' : 'failed');
  if (succeeded) await cluster.client.delete(jobs, ref);
  if (worked) return healthy;
  const refusal = ending === 'timed out' ? await refusalOfPod(cluster.client, ref) : '';
  return unhealthy('CommandFailed', `Job ${ref.name} ${ending}.${refusal}`);
}

/** When the API server refuses a Job's pod, an Event is the only trace. */
async function refusalOfPod(client: Client, { namespace, name }: Required<ObjectRef>): Promise<string> {
  const fieldSelector = `involvedObject.kind=Job,involvedObject.name=${name},reason=FailedCreate`;
  const message = (await client.list(events, { namespace, fieldSelector })).at(-1)?.message;
  return message ? ` Its pod was refused: ${oneLine(message.replace(/^.*? is forbidden: /, ''), 300)}` : '';
}

/** A command runs once: its Job's name follows from the delivery, so the API server refuses a second. */
export async function startCommands(
  { cluster, ledgers }: NotifyContext,
  { repo, spec }: RepoChannel,
  command: ChannelSettings<'command'>,
  image: AgentImage,
): Promise<void> {
  const { namespace } = repo.metadata;
  if (command.secretRef) {
    const { name } = command.secretRef;
    if (guardedSecrets(cluster, namespace).includes(name)) {
      const message = `The command would see Secret ${name}, which holds the credential of a service. Use another Secret.`;
      throw new ConfigurationError('SecretExposed', message);
    }
    await readSecret(cluster.client, namespace, name);
  }
  const deliveries = pendingDeliveries(await ledgers.read(repo.metadata), spec);
  const running = deliveries.filter(({ recipient }) => recipient.posted && !recipient.ran).length;
  const waiting = deliveries.filter(({ recipient, notice }) => !recipient.posted && !notice.answer && !notice.outcome);
  for (const { delivery } of waiting.slice(0, Math.max(0, maxRunningCommands - running))) {
    const job = withAssignedIds(
      commandJob(repo, spec.name, command, delivery, image),
      await readAssignedIds(cluster.client, namespace),
    );
    await cluster.client.create(jobs, job).catch((error: unknown) => {
      if (isAlreadyExists(error)) return;
      const refused = error instanceof KubeError && [400, 403, 422].includes(error.code);
      throw refused ? new ConfigurationError('CommandFailed', `Its Job was refused: ${error.message}`) : error;
    });
    await ledgers.update(repo.metadata, (ledger) =>
      updateRecipient(ledger, delivery.id, { posted: job.metadata.name }),
    );
  }
}
