import { routedPools } from './assignment.ts';
import { poolNames } from './routing.ts';
import { type StageSituation, warn } from './situation.ts';

/** A chosen pool stays for as long as it exists. Once it is gone, the choice is made again. */
export function followPools(situation: StageSituation): void {
  const { expedition, status, observed, repo } = situation;
  const isGone = (name: string | undefined) => name !== undefined && !observed.pools.has(name);
  if (!isGone(status.pool) && !isGone(status.reviewPool)) return;
  // Without the labels, a route would be passed over for the default.
  if (status.issue && !observed.forge.issue?.ok) return;

  const routed = routedPools(situation);
  const announce = (from: string | undefined, to: string) =>
    warn(situation, `AgentPool ${from} is gone, so the work goes on in AgentPool ${to}.`);
  const pool = routed.pool ?? repo.poolRef.name;
  if (isGone(status.pool) && !isGone(pool) && !expedition.spec.poolRef) {
    announce(status.pool, pool);
    status.pool = pool;
  }
  const { reviewer } = poolNames(expedition, { ...status, reviewPool: routed.reviewPool }, repo);
  if (isGone(status.reviewPool) && !isGone(reviewer)) {
    announce(status.reviewPool, reviewer);
    status.reviewPool = routed.reviewPool;
  }
}
