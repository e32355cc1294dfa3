import { isDeepStrictEqual } from 'node:util';
import { ConfigurationError } from '../../api/configuration-error.ts';
import type { ChannelSettings } from '../../api/notify.ts';
import { dayMs } from '../../lib/calendar.ts';
import { isServiceError } from '../../lib/http/service-error.ts';
import { backoffDelay } from '../../lib/kube/backoff.ts';
import { done, type Result, wait } from '../../lib/kube/controller.ts';
import { refOf } from '../../lib/kube/objects.ts';
import type { Channel } from '../../ports/channel.ts';
import { openChannel } from '../../runtime/channels.ts';
import type { AgentImage } from '../../steps/pod-settings.ts';
import { followCommands, startCommands } from './commands.ts';
import { keyOfChannel, type NotifyContext, type RepoChannel } from './context.ts';
import { type Health, healthAfter, healthy } from './health.ts';
import { isOpenQuestion, pendingDeliveries, removeDeliveries } from './ledger.ts';
import type { Listeners } from './listeners.ts';
import { post, type Round } from './post.ts';

/** What is known of one channel. All but `round.unrecorded` starts afresh when the channel's spec changes. */
interface ChannelState {
  spec: RepoChannel['spec'];
  opened?: { channel: Channel; revision: string };
  round: Round;
  nextCheckAt: number;
  failures: number;
  retryAt: number;
  /** Why the last turn failed. */
  fault?: Health;
  /** Of its listener, or of its last command. */
  otherwise?: Health;
}

const checkIntervalMs = 10 * 60_000;

/** Reconciles each channel by itself, so that one that hangs or fails holds up no other. */
export class Dispatcher {
  readonly #context: NotifyContext;
  readonly #listeners: Listeners;
  readonly #image: AgentImage;
  readonly #dispatcher = new Map<string, ChannelState>();

  constructor(context: NotifyContext, listeners: Listeners, image: AgentImage) {
    this.#context = context;
    this.#listeners = listeners;
    this.#image = image;
  }

  /** Undefined until the channel has been tried. */
  healthOf(key: string): Health | undefined {
    const { fault, otherwise } = this.#dispatcher.get(key) ?? {};
    return fault ?? otherwise;
  }

  async reconcile(key: string): Promise<Result> {
    const { cluster, wakeRepo } = this.#context;
    const [repoKey, name] = [key.slice(0, key.lastIndexOf('/')), key.slice(key.lastIndexOf('/') + 1)];
    const repo = cluster.repo(refOf(repoKey));
    const spec = repo?.spec.notify?.find((channel) => channel.name === name);
    if (!repo || !spec) {
      this.#dispatcher.delete(key);
      this.#listeners.subscribe(key, undefined);
      return done;
    }
    const before = this.healthOf(key);
    const known = this.#dispatcher.get(key);
    const round: Round = { unrecorded: known?.round.unrecorded, refusals: new Map() };
    const channelState =
      known && isDeepStrictEqual(known.spec, spec) ? known : { spec, round, nextCheckAt: 0, failures: 0, retryAt: 0 };
    this.#dispatcher.set(key, channelState);
    try {
      return await this.#turn({ repo, spec }, channelState);
    } finally {
      if (!isDeepStrictEqual(before, this.healthOf(key))) wakeRepo(repoKey);
    }
  }

  async #turn(repoChannel: RepoChannel, channelState: ChannelState): Promise<Result> {
    const { cluster, ledgers, pollIntervalMs } = this.#context;
    const { clock } = cluster;
    // Secrets are not watched, so a changed one is found by looking again.
    const restMs = 2 * pollIntervalMs;
    if (clock.now() < channelState.retryAt) return wait(channelState.retryAt - clock.now());
    try {
      // Until the first plan, the ledger may be that of a deleted namesake.
      if ((await ledgers.read(repoChannel.repo.metadata)).uid !== repoChannel.repo.metadata.uid) return wait(restMs);
      const { command } = repoChannel.spec;
      const more = command
        ? await this.#runCommands(repoChannel, channelState, command)
        : await this.#post(repoChannel, channelState);
      Object.assign(channelState, { failures: 0, fault: undefined });
      return wait(more ? 0 : restMs);
    } catch (error) {
      const limited = isServiceError(error, 'RateLimited') ? error.retryAt : undefined;
      const health = healthAfter(error);
      // A short pause is the service's way to pace a burst.
      if (limited === undefined || limited > clock.now() + restMs) channelState.fault = health;
      const backoff = { firstMs: Math.min(1000, restMs), maxMs: restMs };
      channelState.retryAt = limited ?? clock.now() + backoffDelay(backoff, ++channelState.failures);
      if (health.reason !== 'StateUnreadable') await this.#dropOld(repoChannel);
      return wait(channelState.retryAt - clock.now());
    }
  }

  async #runCommands(
    repoChannel: RepoChannel,
    channelState: ChannelState,
    command: ChannelSettings<'command'>,
  ): Promise<boolean> {
    this.#listeners.subscribe(keyOfChannel(repoChannel), undefined);
    channelState.otherwise = (await followCommands(this.#context, repoChannel)) ?? channelState.otherwise ?? healthy;
    await startCommands(this.#context, repoChannel, command, this.#image);
    return false;
  }

  async #post(repoChannel: RepoChannel, channelState: ChannelState): Promise<boolean> {
    const { access, cluster } = this.#context;
    const key = keyOfChannel(repoChannel);
    const opened = await openChannel(access, repoChannel.repo.metadata.namespace, repoChannel.spec).catch(
      (error: unknown) => {
        // To delete the Secret is one way to switch a bot off.
        if (error instanceof ConfigurationError) this.#listeners.subscribe(key, undefined);
        throw error;
      },
    );
    if (opened.revision !== channelState.opened?.revision) Object.assign(channelState, { opened, nextCheckAt: 0 });
    const { channel } = channelState.opened ?? opened;
    const listening = this.#listeners.subscribe(key, channel.clicks);

    const more = await post(this.#context, repoChannel, channel, channelState.round);
    if (cluster.clock.now() >= channelState.nextCheckAt) {
      await channel.check();
      channelState.nextCheckAt = cluster.clock.now() + checkIntervalMs;
    }
    channelState.otherwise = listening;
    return more;
  }

  /** A channel that comes back after a week should not tell that week. */
  async #dropOld({ repo, spec }: RepoChannel): Promise<void> {
    const { cluster, ledgers, metrics } = this.#context;
    const old = pendingDeliveries(await ledgers.read(repo.metadata), spec).filter(
      ({ notice }) => !isOpenQuestion(notice) && cluster.clock.now() - Date.parse(notice.at) > dayMs,
    );
    if (old.length === 0) return;
    await ledgers.update(repo.metadata, (ledger) =>
      removeDeliveries(ledger, ...old.map(({ delivery }) => delivery.id)),
    );
    for (const _ of old) metrics.message(repo, spec.name, 'dropped');
  }
}
