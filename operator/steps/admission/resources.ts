import { agentDefaults, amountOf, type ContainerResources, sidecarDefaults } from '../../api/container-resources.ts';
import type { Container, PodSpec } from '../../lib/kube/objects.ts';

type Amounts = Record<string, string>;
type Resources = { requests: Amounts; limits: Amounts };

const asText = (amounts: ContainerResources['limits'] = {}): Amounts =>
  Object.fromEntries(Object.entries(amounts).map(([name, amount]) => [name, String(amount)]));

const larger = (amount: string, other = amount) => (amountOf(other) > amountOf(amount) ? other : amount);

/** A default limit rises to a request that is above it. Kubernetes makes a limit that stands alone the request too. */
export function withDefaults(given: ContainerResources | undefined, defaults: Resources): Resources {
  const [requests, limits] = [asText(given?.requests), asText(given?.limits)];
  for (const [name, request] of Object.entries(defaults.requests)) if (!limits[name]) requests[name] ??= request;
  for (const [name, limit] of Object.entries(defaults.limits)) limits[name] ??= larger(limit, requests[name]);
  return { requests, limits };
}

/** A quota on `limits.cpu` refuses a pod unless each of its containers has such a limit. */
export function sidecarResources(given: ContainerResources | undefined, agent: ContainerResources | undefined) {
  const cpu = agent?.limits?.cpu;
  const limits = { ...sidecarDefaults.limits, ...(cpu ? { cpu: amountOf(cpu) < 1 ? String(cpu) : '1' } : {}) };
  return withDefaults(given, { ...sidecarDefaults, limits });
}

const cpuAndMemory = (amounts: Amounts) =>
  Object.fromEntries(Object.entries(amounts).filter(([name]) => name === 'cpu' || name === 'memory'));

/**
 * Completes the resources of every container of a step. One that ends before the agent starts takes the agent's: the
 * pod has reserved them anyway, and they pass whatever policy the agent's pass.
 */
export function withResources(pod: PodSpec): PodSpec {
  const agent = withDefaults(pod.containers[0]?.resources, agentDefaults);
  const resourcesOf = ({ restartPolicy, resources }: Container) =>
    restartPolicy === 'Always'
      ? sidecarResources(resources, agent)
      : { requests: cpuAndMemory(agent.requests), limits: cpuAndMemory(agent.limits) };
  return {
    ...pod,
    initContainers: pod.initContainers?.map((container) => ({ ...container, resources: resourcesOf(container) })),
    containers: pod.containers.map((container, index) => ({
      ...container,
      resources: index === 0 ? agent : sidecarResources(container.resources, agent),
    })),
  };
}
