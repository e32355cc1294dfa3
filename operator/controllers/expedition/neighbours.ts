import type { Expedition } from '../../api/expedition.ts';
import { externalTracker } from '../../api/external-tracker.ts';
import { issueId } from '../../api/issue-reference.ts';
import { onlyReviews } from '../../api/missions.ts';
import { addressOf, displayAddress } from '../../api/repository-url.ts';
import type { Unparsed } from '../../api/resources.ts';
import { keyOf, type Stored } from '../../lib/kube/objects.ts';
import { cycleThrough } from '../../pipeline/mentions.ts';
import type { Observed } from '../../pipeline/observed.ts';
import type { Cluster } from '../../runtime/cluster.ts';
import { successorRepo } from '../../runtime/successor.ts';

type Claimant = Pick<Stored<Unparsed<Expedition>>, 'spec' | 'status'> & {
  metadata: { namespace: string; name: string; uid: string };
};

/** What other Expeditions mean for this one. Synchronous, so that two workers cannot both be told that an issue is free. */
export class Neighbours {
  readonly #cluster: Cluster;
  /** By subject, the UID of the Expedition that was told that it may have it. It covers the time until its status says so. */
  readonly #promised = new Map<string, string>();

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
    cluster.caches.expeditions.onChange((old, current) => {
      if (!old || (current && !current.status?.finishedAt && !current.status?.branch)) return;
      for (const [subject, uid] of this.#promised) if (uid === old.metadata.uid) this.#promised.delete(subject);
    });
  }

  view(expedition: Expedition): Pick<Observed, 'holder' | 'predecessor' | 'dependencies'> {
    return {
      holder: this.#holder(expedition),
      predecessor: this.#predecessor(expedition),
      dependencies: this.#dependencies(expedition),
    };
  }

  /** The same for two WatchedRepos of one repository or one team of a tracker. */
  #subjects({ metadata, spec, status }: Claimant): string[] {
    // One that has lost its WatchedRepo holds nothing, but may still be taking its claim off.
    const repo =
      this.#cluster.repo({ namespace: metadata.namespace, name: spec.repoRef.name }) ??
      (status?.finishedAt ? successorRepo(this.#cluster, { metadata, spec, status }) : undefined);
    if (!repo || spec.dryRun || onlyReviews({ spec, status })) return [];
    const place = `${metadata.namespace} ${displayAddress(addressOf(repo.spec.url))}`;
    const parsed = spec.issue === undefined ? undefined : issueId(spec.issue, repo.spec);
    const number = status?.pullRequest?.number ?? spec.pullRequest;
    return [
      ...(parsed && 'id' in parsed
        ? [`${externalTracker(repo.spec) ? metadata.namespace : place} issue ${parsed.id}`]
        : []),
      ...(number ? [`${place} pull request ${number}`] : []),
    ];
  }

  #holder(expedition: Expedition): string | undefined {
    const { metadata, spec, status } = expedition;
    if ((status.branch && !status.finishedAt) || spec.prompt !== undefined) return undefined;
    const subjects = this.#subjects(expedition);
    const holder = this.#cluster.caches.expeditions.byIndex('unfinishedIn', metadata.namespace).find((other) => {
      if (other.metadata.uid === metadata.uid) return false;
      if (subjects.some((subject) => this.#promised.get(subject) === other.metadata.uid)) return true;
      return other.status?.branch && this.#subjects(other).some((subject) => subjects.includes(subject));
    });
    const rivalPromise = subjects.some((subject) => (this.#promised.get(subject) ?? metadata.uid) !== metadata.uid);
    if (!holder && !rivalPromise && !spec.cancel)
      for (const subject of subjects) this.#promised.set(subject, metadata.uid);
    return holder?.metadata.name ?? (rivalPromise ? 'that is being retried' : undefined);
  }

  #predecessor(expedition: Expedition): Observed['predecessor'] {
    const { metadata, spec, status } = expedition;
    if (spec.issue === undefined || (status.issue?.claimAsked && !status.finishedAt)) return undefined;
    const subjects = this.#subjects(expedition);
    const releasing = this.#cluster.caches.expeditions
      .byIndex('releasingIssueIn', metadata.namespace)
      .filter(
        (other) => other.metadata.uid !== metadata.uid && this.#subjects(other).some((it) => subjects.includes(it)),
      )
      .map((other) => ({ name: other.metadata.name, finishedAt: Date.parse(other.status?.finishedAt ?? '') }));
    return releasing.toSorted((a, b) => b.finishedAt - a.finishedAt)[0];
  }

  #dependencies({ metadata, spec }: Expedition): Observed['dependencies'] {
    if (!spec.dependsOn?.length) return undefined;
    const find = (name: string) => this.#cluster.caches.expeditions.get(keyOf({ namespace: metadata.namespace, name }));
    const awaitedBy = (name: string) =>
      find(name)?.status?.phase === 'Succeeded' ? [] : (find(name)?.spec.dependsOn ?? []).map((other) => other.name);
    return {
      phases: spec.dependsOn.map(({ name }) => ({
        name,
        phase: find(name) && (find(name)?.status?.phase ?? 'Pending'),
      })),
      cycle: cycleThrough(metadata.name, awaitedBy),
    };
  }
}
