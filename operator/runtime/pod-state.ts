import { maxReceiptBytes, type Receipt, receiptSchema } from '../../agent-image/protocol/receipt.ts';
import { maxReportBytes, type Report, reportSchema } from '../../agent-image/protocol/report.ts';
import type { PodProblem, StepFailure, Why } from '../api/reasons.ts';
import { containers, serviceIn } from '../api/step-pod.ts';
import type { Pod } from '../lib/kube/objects.ts';
import { parseJson } from '../lib/text/json.ts';
import { sentence } from '../lib/text/wording.ts';

const agentOf = (pod: Pod) => pod.status?.containerStatuses?.find(({ name }) => name === containers.agent);
const gatewayOf = (pod: Pod) => pod.status?.initContainerStatuses?.find(({ name }) => name === containers.gateway);
const kitOf = (pod: Pod) => pod.status?.initContainerStatuses?.find(({ name }) => name === containers.kit);

/** The pod's phase follows its containers by a second or two, which every step would otherwise wait for. */
export function hasEnded(pod: Pod): boolean {
  // A deleted pod may get its last phase before its gateway's last state, which has the receipt.
  if (pod.metadata.deletionTimestamp && gatewayOf(pod)?.state?.running) return false;
  const { phase } = pod.status ?? {};
  if (phase === 'Succeeded' || phase === 'Failed') return true;
  return Boolean(agentOf(pod)?.state?.terminated && gatewayOf(pod)?.state?.terminated);
}

/** The gateway is stopped only after the last ordinary container, and one that a mesh has injected never ends. */
export const outlivesAgent = (pod: Pod): boolean =>
  Boolean(agentOf(pod)?.state?.terminated && pod.status?.containerStatuses?.some(({ state }) => !state?.terminated));

export function agentStarted(pod: Pod): boolean {
  const { state, lastState } = agentOf(pod) ?? {};
  return Boolean(state?.running ?? state?.terminated?.startedAt ?? lastState?.terminated);
}

const pullFailures = ['ErrImagePull', 'ImagePullBackOff', 'InvalidImageName', 'ErrImageNeverPull'];
const containerFailures = [
  'CreateContainerConfigError',
  'CreateContainerError',
  'RunContainerError',
  'CrashLoopBackOff',
];

/** Says where to mend an image that comes from the repository's environment. */
function ownerOfImage(pod: Pod, container: string): string {
  const service = serviceIn(container);
  if (service) return ` of the service ${service}`;
  return container === containers.agent && kitOf(pod) ? ", which is the WatchedRepo's environment.image," : '';
}

/** Why a pod has not started, if it says. */
export function startProblem(pod: Pod): Why<PodProblem> | undefined {
  for (const container of [...(pod.status?.initContainerStatuses ?? []), agentOf(pod)]) {
    const { reason = '', message = reason } = container?.state?.waiting ?? {};
    if (pullFailures.includes(reason)) {
      const whose = ownerOfImage(pod, container?.name ?? '');
      return {
        reason: 'ImagePullFailed',
        message: `the image ${container?.image}${whose} cannot be pulled: ${message}`,
      };
    }
    if (containerFailures.includes(reason)) {
      return { reason: 'ContainerBroken', message: `the ${container?.name} container does not run: ${message}` };
    }
  }
  const scheduled = pod.status?.conditions?.find(({ type }) => type === 'PodScheduled');
  if (scheduled?.status !== 'False') return undefined;
  const { message = 'no node fits the pod' } = scheduled;
  return { reason: /persistentvolumeclaim|bind volumes/i.test(message) ? 'VolumeUnbound' : 'Unschedulable', message };
}

/** For the API server's refusal of a pod or of another part of a step. */
export const refusalKind = (message: string): 'QuotaExceeded' | 'AdmissionRefused' =>
  /exceeded quota/.test(message) ? 'QuotaExceeded' : 'AdmissionRefused';

/** A deadline of one second is the operator's way to stop a pod. It records the reason itself, if there is one. */
const wasStoppedAfterAgent = ({ spec }: Pod) => spec?.activeDeadlineSeconds === 1 && spec.containers.length > 1;

/** By the kubelet's words. A pod that has passed a limit of its own would pass it again. */
function evictedFor(cause: string): Why<StepFailure> {
  const message = `The pod was evicted: ${cause}`;
  const advised = (advice: string) => `${sentence(message.trim())} ${advice}`;
  if (/ephemeral local storage usage exceeds|exceeded its local ephemeral storage limit/.test(cause)) {
    const advice =
      "Raise ephemeral-storage in the AgentPool's resources, as a request and as a limit. It holds $HOME, /tmp and a reviewer's checkout.";
    return { reason: 'EphemeralStorageFull', message: advised(advice) };
  }
  if (/Usage of EmptyDir volume "pool-/.test(cause)) {
    return { reason: 'EphemeralStorageFull', message: advised("Raise its sizeLimit in the AgentPool's pod.volumes.") };
  }
  const nodeIsFull = /low on resource: ephemeral-storage/.test(cause);
  const advice = "Raise the AgentPool's resources.requests.ephemeral-storage, so that steps get a node with room.";
  return { reason: 'Evicted', message: nodeIsFull ? advised(advice) : message };
}

/** How the pod ended, where that was not the runner's own doing. */
export function endingOf(pod: Pod): Why<StepFailure> | undefined {
  const terminated = agentOf(pod)?.state?.terminated;
  const { reason, message, conditions } = pod.status ?? {};
  if (terminated?.reason === 'OOMKilled') {
    const limit = pod.spec?.containers.find(({ name }) => name === containers.agent)?.resources?.limits?.memory;
    const cause = `The agent ran out of memory${limit ? ` at its limit of ${limit}` : ''}.`;
    return { reason: 'OOMKilled', message: `${cause} Raise resources.limits.memory on the AgentPool.` };
  }
  if (reason === 'DeadlineExceeded' && !wasStoppedAfterAgent(pod))
    return { reason: 'TimedOut', message: "The step did not end within the pool's timeout." };
  const disruption = conditions?.find(({ type, status }) => type === 'DisruptionTarget' && status === 'True');
  const eviction = reason === 'DeadlineExceeded' ? undefined : reason;
  if (eviction || disruption) return evictedFor(`${message ?? disruption?.message ?? reason}`);
  const copy = kitOf(pod)?.state?.terminated;
  if (copy?.exitCode && !pod.metadata.deletionTimestamp) {
    const cause = `The runner could not be copied beside environment.image: ${copy.message?.trim() ?? copy.reason}`;
    return { reason: 'ContainerBroken', message: `${cause}. Is the chart's agent image of the operator's version?` };
  }
  if (pod.metadata.deletionTimestamp || !terminated) return podDeleted;
  if (terminated.reason !== 'StartError') return undefined;
  return { reason: 'ContainerBroken', message: `The agent container does not run: ${terminated.message}` };
}

export const podDeleted: Why<StepFailure> = { reason: 'Evicted', message: 'The pod was deleted.' };

/** Only the message of a gateway that has stopped for good covers all that was spent. */
export function receiptOf(pod: Pod): Receipt | undefined {
  const { state, lastState } = gatewayOf(pod) ?? {};
  const message = state?.terminated?.message ?? (state?.waiting ? lastState?.terminated?.message : undefined);
  if (!message || message.length > maxReceiptBytes) return undefined;
  // Containers share 12 KiB for their messages, so with many the end is cut off. Only the count of tool calls is there.
  return parseJson(receiptSchema, message) ?? parseJson(receiptSchema, message.replace(/,"toolCalls":.*$/s, '}'));
}

/** The last line that is this step's report. A dying child may write to stderr after it. */
export function reportIn(log: string, stepName: string): Report | undefined {
  for (const line of log.split('\n').toReversed()) {
    if (!line.startsWith('{') || Buffer.byteLength(line) > maxReportBytes) continue;
    const report = parseJson(reportSchema, line);
    if (report?.step === stepName) return report;
  }
  return undefined;
}
