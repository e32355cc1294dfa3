import { byRepo, type OwnedSeries, repoLabels } from './series.ts';
import type { StoredExpedition } from './transition.ts';

/** A repository's CI chooses the names, so only this many of them become labels. */
const maxNames = 50;

/** Counts what an Expedition's status has newly noted. */
export function flakyCheckCounter(series: OwnedSeries) {
  const labels = [...byRepo, 'check'] as const;
  const flaky = series.counter(
    'expedition_flaky_checks_total',
    'Checks that failed and then passed on one commit.',
    labels,
  );
  const named = new Map<string, Set<string>>();

  return (old: StoredExpedition, current: StoredExpedition): void => {
    const [before, after] = [old, current].map(({ status }) => status?.internal?.checks);
    const repo = { namespace: current.metadata.namespace, name: current.spec.repoRef.name };
    const key = `${repo.namespace}/${repo.name}`;
    const labelsOf = (name: string) => {
      const names = named.get(key) ?? new Set();
      if (names.size < maxNames) named.set(key, names.add(name));
      return { ...repoLabels(repo), check: names.has(name) ? name : 'other' };
    };
    for (const { name, count } of after?.flaky ?? []) {
      const added = count - (before?.flaky?.find((each) => each.name === name)?.count ?? 0);
      if (added > 0) flaky.record(labelsOf(name), added);
    }
  };
}
