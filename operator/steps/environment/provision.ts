import type { Brief } from '../../../agent-image/protocol/brief.ts';
import type { GatewayConfig } from '../../../agent-image/protocol/gateway-config.ts';
import type { AgentPool } from '../../api/agent-pool.ts';
import type { Step } from '../../api/expedition-status.ts';
import type { Container, PodSpec, Volume } from '../../lib/kube/objects.ts';
import type { Cluster } from '../../runtime/cluster.ts';
import type { Connections } from '../../runtime/connections.ts';
import type { Stores } from '../../runtime/store/stores.ts';
import type { Work } from '../briefs/work.ts';
import type { PodSettings } from '../pod-settings.ts';

/** The step that is about to start. */
export interface Launch extends Work {
  step: Step;
  pool: AgentPool;
  cluster: Cluster;
  settings: PodSettings;
  stores: Stores;
  connections: Connections;
}

export interface PodAddition {
  /** They start after the gateway, in order. */
  initContainers?: Container[];
  volumes?: Volume[];
  annotations?: Record<string, string>;
  /** For the agent's container. `env` and `volumeMounts` are added to its own, and the rest replaces. */
  agent?: Partial<Container>;
  gateway?: Pick<Container, 'lifecycle'>;
  spec?: Pick<PodSpec, 'terminationGracePeriodSeconds'>;
}

/** What one part of a repository's environment adds to a step. */
export interface Provision {
  brief?: Partial<Omit<Brief, 'warnings'>>;
  gateway?: Partial<GatewayConfig>;
  pod?: PodAddition;
  /** What the step has to do without. They reach the status. */
  warnings?: string[];
}
