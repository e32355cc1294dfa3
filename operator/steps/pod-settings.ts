import type { GatewayConfig } from '../../agent-image/protocol/gateway-config.ts';
import type { ContainerResources } from '../api/container-resources.ts';
import type { AllowedHosts } from '../runtime/allowed-hosts.ts';

export interface AgentImage {
  name: string;
  pullPolicy: string;
}

/** What the chart says about every step. */
export interface PodSettings {
  image: AgentImage;
  gatewayResources?: ContainerResources;
  network: GatewayConfig['network'];
  allowedHosts: AllowedHosts;
}
