import type { AgentPoolSpec } from '../../api/agent-pool.ts';

/** Asks autoscalers not to evict a step only to save a node. */
export function autoscalerAnnotations({ nodeSelector, affinity }: AgentPoolSpec['pod'] = {}): Record<string, string> {
  // Autopilot adds no Spot node for a pod that may not be evicted.
  const wantsGkeSpot = JSON.stringify([nodeSelector, affinity]).includes('cloud.google.com/gke-spot');
  return {
    'karpenter.sh/do-not-disrupt': 'true',
    ...(!wantsGkeSpot && { 'cluster-autoscaler.kubernetes.io/safe-to-evict': 'false' }),
  };
}
