import type { Cluster } from './cluster.ts';
import { storeSecretName } from './store/settings.ts';

/** A notification's command runs in a user's container, and its Secret is meant for that. */
const ofUsers = 'command';

/** It takes any shape, since a resource that does not parse still has its Secrets. */
function secretsNamedIn(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => {
    if (key === 'secretRef' || key === 'signingKeyRef') return typeof inner?.name === 'string' ? [inner.name] : [];
    return key === ofUsers ? [] : secretsNamedIn(inner);
  });
}

/** The Secrets of a namespace that are for the operator and gateways alone. No container of a user's may see them. */
export function guardedSecrets({ caches }: Pick<Cluster, 'caches'>, namespace: string): string[] {
  const resources = [...caches.pools.byIndex('namespace', namespace), ...caches.repos.byIndex('namespace', namespace)];
  return [...resources.flatMap(({ spec }) => secretsNamedIn(spec)), storeSecretName];
}
