import { amountOf } from './container-resources.ts';

const amountsIn = (list = '') => new Map(list.split(',').map((it) => [it.split('=')[0], amountOf(it.split('=')[1])]));

/** Whether a quota has refused more than it allows in all, so that it is no use to wait for others to end. */
export function exceedsWholeQuota(refusal: string): boolean {
  const [, requested, limited] = /requested: (\S+), used: \S+, limited: (\S*\w)/.exec(refusal) ?? [];
  const limits = amountsIn(limited);
  return [...amountsIn(requested)].some(([name, amount]) => amount > (limits.get(name) ?? Infinity));
}
