import { parseQuantity } from '../text/quantity.ts';
import type { ResourceQuota } from './objects.ts';

/** What a ResourceQuota had too little of. */
export interface Shortage {
  quota: string;
  /** By the quota's own name for each, such as `count/configmaps`, the amount that was asked for. */
  requested: Record<string, string>;
}

/** Reads the API server's refusal, which lists only the resources that were exceeded. */
export function shortageIn(message: string): Shortage | undefined {
  const [, quota, requested] = /exceeded quota: ([a-z0-9.-]+), requested: (\S+), used: /.exec(message) ?? [];
  if (!quota || !requested) return undefined;
  return { quota, requested: Object.fromEntries(requested.split(',').map((pair) => pair.split('='))) };
}

export const isShortOf = ({ requested }: Shortage, ...resources: string[]): boolean =>
  resources.some((name) => name in requested);

export function hasRoom({ status }: ResourceQuota, { requested }: Shortage): boolean {
  return Object.entries(requested).every(([name, amount]) => {
    const hard = status?.hard?.[name];
    return (
      hard === undefined || parseQuantity(status?.used?.[name] ?? 0) + parseQuantity(amount) <= parseQuantity(hard)
    );
  });
}
