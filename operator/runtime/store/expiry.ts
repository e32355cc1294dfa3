import { cacheFolder, type Store } from './stores.ts';

/** A store that namespaces share may hold what others still want, so a namespace's own sweep keeps to its folder. */
export async function removeExpired({ bucket, maxAgeMs, namespace }: Store, now: number): Promise<void> {
  for await (const { key, modifiedAt } of bucket.list(cacheFolder(namespace))) {
    if (now - modifiedAt > maxAgeMs) await bucket.remove(key);
  }
}
