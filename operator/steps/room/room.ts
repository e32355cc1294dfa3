import type { Expedition } from '../../api/expedition.ts';
import type { Step } from '../../api/expedition-status.ts';
import { expeditions, type Unparsed } from '../../api/resources.ts';
import { KubeError } from '../../lib/kube/errors.ts';
import type { Stored } from '../../lib/kube/objects.ts';
import { hasRoom, isShortOf, type Shortage, shortageIn } from '../../lib/kube/quota.ts';
import { configMaps, jobs, resourceQuotas } from '../../lib/kube/resources.ts';
import { listed } from '../../lib/text/wording.ts';
import type { Cluster } from '../../runtime/cluster.ts';
import { packRecord } from '../../runtime/step-record.ts';
import { expendableJobs, expendableRecords, isWorthKeeping } from './expendable.ts';

/** A quota counts a deletion a moment later. Until then it looks as full as before. */
const recountMs = 2000;
/** For one Expedition, since every write of its status carries them. A record that does not fit keeps its ConfigMap. */
const maxPackedBytes = 128 * 1024;

/** Makes room under a ResourceQuota by deleting what finished steps have left. Without a refusal, it deletes nothing. */
export class Room {
  readonly #cluster: Cluster;
  readonly #busyUntil = new Map<string, number>();

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
  }

  /** Throws the refusal again for as long as it would be repeated. */
  async require(namespace: string, refusal: string): Promise<void> {
    const shortage = shortageIn(refusal);
    if (shortage && (await this.#lasts(namespace, shortage))) throw new KubeError(403, 'Forbidden', refusal);
  }

  /** Does nothing unless `refusal` is a quota's. It never throws: whoever was refused tries again in any case. */
  async make(namespace: string, refusal: string): Promise<void> {
    const shortage = shortageIn(refusal);
    const needsRecords = shortage && isShortOf(shortage, 'configmaps', 'count/configmaps');
    // `pods` leaves finished ones out, and `count/pods` does not.
    if (!shortage || !(needsRecords || isShortOf(shortage, 'count/jobs.batch', 'count/pods'))) return;
    const { clock, log } = this.#cluster;
    const key = `${namespace} ${needsRecords}`;
    if (clock.now() < (this.#busyUntil.get(key) ?? 0)) return;
    this.#busyUntil.set(key, Number.POSITIVE_INFINITY);
    let dropped = 0;
    try {
      if (!(await this.#lasts(namespace, shortage))) return;
      dropped = await (needsRecords ? this.#dropRecords(namespace, shortage) : this.#dropJobs(namespace, shortage));
    } catch (err) {
      log.warn({ err, namespace }, 'Could not make room under a quota');
    } finally {
      if (dropped > 0) this.#busyUntil.set(key, clock.now() + recountMs);
      else this.#busyUntil.delete(key);
    }
  }

  async #lasts(namespace: string, shortage: Shortage): Promise<boolean> {
    const quota = await this.#cluster.client
      .get(resourceQuotas, { namespace, name: shortage.quota })
      .catch((error: unknown) => {
        // Without the right to read it, the only way to know is to ask for the object again.
        if (!(error instanceof KubeError && error.code === 403)) throw error;
      });
    return quota !== undefined && !hasRoom(quota, shortage);
  }

  #expeditionsIn(namespace: string) {
    return this.#cluster.caches.expeditions.list().filter(({ metadata }) => metadata.namespace === namespace);
  }

  async #dropRecords(namespace: string, { quota }: Shortage): Promise<number> {
    const chosen = expendableRecords(this.#expeditionsIn(namespace));
    await Promise.all(chosen.map(({ owner, steps }) => this.#pack(owner, steps, quota)));
    return chosen.length;
  }

  /** What is still read goes into the status first. An empty entry says that the step has been dealt with. */
  async #pack(owner: Stored<Unparsed<Expedition>>, steps: Step[], quota: string): Promise<void> {
    const { client, caches, events } = this.#cluster;
    const { namespace, uid } = owner.metadata;
    const records: Record<string, string> = {};
    const spare: Step[] = [];
    let free = maxPackedBytes - Object.values(owner.status?.internal?.records ?? {}).join('').length;
    for (const step of steps) {
      const stored = isWorthKeeping(owner, step) && (await client.get(configMaps, { namespace, name: step.name }));
      const packed = stored ? packRecord(stored) : '';
      const fits = packed.length <= free;
      records[step.number] = fits ? packed : '';
      if (!fits) continue;
      free -= packed.length;
      spare.push(step);
    }
    const patch = { metadata: { uid }, status: { internal: { records } } };
    caches.expeditions.assume(await client.patch(expeditions, owner.metadata, patch, 'status'));
    const deleted = await Promise.all(spare.map(({ name }) => client.delete(configMaps, { namespace, name })));
    const numbers = spare.filter((_, index) => deleted[index]).map(({ number }) => String(number));
    if (numbers.length === 0) return;
    const message = `ResourceQuota ${quota} is full, so the ConfigMap of step ${listed(numbers)} was deleted, with its brief. Findings and answers are kept.`;
    events.record(owner, 'Normal', 'MadeRoom', message);
  }

  async #dropJobs(namespace: string, { quota }: Shortage): Promise<number> {
    const { client, caches, events } = this.#cluster;
    const hasJob = ({ name }: { name: string }) => caches.jobs.get({ namespace, name }) !== undefined;
    const chosen = expendableJobs(this.#expeditionsIn(namespace), hasJob);
    for (const { owner, step } of chosen) {
      await client.delete(jobs, { namespace, name: step.name });
      const message = `ResourceQuota ${quota} is full, so the Job and pod of step ${step.number} were deleted.`;
      events.record(owner, 'Normal', 'MadeRoom', message);
    }
    return chosen.length;
  }
}
