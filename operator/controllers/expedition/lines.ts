import { isDeepStrictEqual } from 'node:util';
import type { Expedition } from '../../api/expedition.ts';
import type { ExpeditionStatus } from '../../api/expedition-status.ts';
import { keyOf } from '../../lib/kube/objects.ts';
import { aheadOf, lineName, type Place, placeOf } from '../../pipeline/landing/line.ts';
import type { Cluster } from '../../runtime/cluster.ts';

interface Member {
  line: string;
  place: Place;
}

function memberOf(namespace: string, status: ExpeditionStatus | undefined): Member | undefined {
  const place = status && placeOf(status);
  return place && { line: `${namespace} ${lineName(status)}`, place };
}

/**
 * The line for each base branch, as the Expeditions' statuses give it. Synchronous, so that two workers cannot both be
 * told that they are next.
 */
export class Lines {
  readonly #stored = new Map<string, Member>();
  /** Turns that were decided, from then until a status is known to be written. */
  readonly #promised = new Map<string, Member>();
  readonly #now: () => number;
  readonly #turnHasCome: (key: string) => void;

  constructor({ caches, clock }: Pick<Cluster, 'caches' | 'clock'>, turnHasCome: (key: string) => void) {
    this.#now = () => clock.now();
    this.#turnHasCome = turnHasCome;
    caches.expeditions.onChange((old, current) => {
      const { metadata } = current ?? old ?? {};
      if (!metadata) return;
      if (!current) this.release(keyOf(metadata));
      this.#follow(keyOf(metadata), memberOf(metadata.namespace, current?.status));
    });
  }

  /** The others in the line that this Expedition is in, or would join. */
  view({ metadata, status }: Expedition): Place[] {
    if (!status.pullRequest) return [];
    const members = this.#members(`${metadata.namespace} ${lineName(status)}`);
    members.delete(keyOf(metadata));
    return [...members.values()];
  }

  /** Call it with a status that is about to be written, with no await since `view`. */
  reserve({ metadata }: Expedition, status: ExpeditionStatus): void {
    const member = memberOf(metadata.namespace, status);
    if (member?.place.turn) this.#promised.set(keyOf(metadata), member);
  }

  /** A write has failed, and may have been stored all the same. */
  isReserved(key: string): boolean {
    return this.#promised.has(key);
  }

  release(key: string): void {
    const promised = this.#promised.get(key);
    this.#promised.delete(key);
    if (promised && !this.#stored.get(key)?.place.turn) this.#wake(promised.line);
  }

  #follow(key: string, member: Member | undefined): void {
    const earlier = this.#stored.get(key);
    if (member) this.#stored.set(key, member);
    else this.#stored.delete(key);
    if (earlier && !isDeepStrictEqual(earlier, member)) this.#wake(earlier.line);
    // The one that it follows may have left while this status was being written.
    else if (member && !earlier) this.#wake(member.line);
  }

  #members(name: string): Map<string, Place> {
    const members = [...this.#stored, ...this.#promised].filter(([, { line }]) => line === name);
    return new Map(members.map(([key, { place }]) => [key, place]));
  }

  #wake(line: string): void {
    const members = this.#members(line);
    const places = [...members.values()];
    for (const [key, place] of members) {
      const others = places.filter((other) => other !== place);
      if (place.isWaiting && aheadOf(place, others, this.#now()).length === 0) this.#turnHasCome(key);
    }
  }
}
