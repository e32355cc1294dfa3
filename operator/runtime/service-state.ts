import { maxServiceFailureLength, type Why } from '../api/reasons.ts';
import { containers, serviceIn } from '../api/step-pod.ts';
import type { ContainerStatus, Pod } from '../lib/kube/objects.ts';
import { clip, clipStart, oneLine } from '../lib/text/clip.ts';
import { plainLog } from '../lib/text/quoting.ts';

type Exit = NonNullable<NonNullable<ContainerStatus['state']>['terminated']>;

export interface ServiceDeath {
  container: string;
  /** A sentence that names the service. */
  what: string;
  /** It runs again, so the log of its death is the previous one. */
  isRestarted: boolean;
  /** The end of its log, if the pod's status has that. */
  log?: string;
}

/** The kubelet shares this among a pod's containers, and cuts the end off a termination message that is over its share. */
const podMessageBytes = 12 * 1024;

/** The service that ended first, if any ended before the agent did. The kubelet restarts one, but without its data. */
export function deadService(pod: Pod): ServiceDeath | undefined {
  const { initContainerStatuses = [], containerStatuses = [], reason } = pod.status ?? {};
  // At a deadline the kubelet still stops the agent first. An eviction may end the containers in any order.
  if ((reason && reason !== 'DeadlineExceeded') || pod.metadata.deletionTimestamp) return undefined;
  const agentExit = containerStatuses.find(({ name }) => name === containers.agent)?.state?.terminated;
  // Times are in whole seconds, and every service is stopped within a second of the agent's end.
  const isEarly = (exit: Exit) => !agentExit || exit.reason === 'OOMKilled' || endOf(exit) < endOf(agentExit);

  const deaths = initContainerStatuses.flatMap((status) => {
    const { terminated } = status.state ?? {};
    const exit = terminated && isEarly(terminated) ? terminated : status.lastState?.terminated;
    // That reason is for a container that the kubelet has lost or never started.
    const died = exit && exit.reason !== 'ContainerStatusUnknown' && serviceIn(status.name);
    return died ? [{ status, exit }] : [];
  });
  const [first] = deaths.toSorted((a, b) => endOf(a.exit) - endOf(b.exit));
  if (!first) return undefined;

  const { status, exit } = first;
  const share = Math.floor(podMessageBytes / (initContainerStatuses.length + containerStatuses.length));
  const isWhole = Buffer.byteLength(exit.message ?? '') < share;
  const neverRan = exit.reason === 'StartError';
  return {
    container: status.name,
    what: `The service ${serviceIn(status.name)} ${howItEnded(pod, status.name, exit)}`,
    isRestarted: exit !== status.state?.terminated && !status.state?.waiting,
    log: neverRan ? '' : (isWhole && exit.message) || undefined,
  };
}

const endOf = ({ finishedAt }: Exit) => Date.parse(finishedAt ?? '');

function howItEnded(pod: Pod, container: string, { reason, exitCode, message = '' }: Exit): string {
  if (reason === 'StartError') return `could not be started: ${oneLine(plainLog(message), 500)}`;
  if (reason !== 'OOMKilled') return `exited with ${exitCode}.`;
  const limit = pod.spec?.initContainers?.find(({ name }) => name === container)?.resources?.limits?.memory;
  return `ran out of memory${limit ? ` at its limit of ${limit}` : ''}. Raise its resources.limits.memory.`;
}

/** `what` happened, with as much of the log's end as a status has room for. The agent can write to that log. */
export function serviceFailure(what: string, log: string): Why<'ServiceFailed'> {
  const text = oneLine(plainLog(log), Number.POSITIVE_INFINITY);
  const start = clip(what, maxServiceFailureLength / 2 + 100);
  if (!text) return { reason: 'ServiceFailed', message: start };
  const opening = `${start} Its log ends: "`;
  const end = clipStart(text, maxServiceFailureLength - opening.length - 2);
  return { reason: 'ServiceFailed', message: `${opening}${end}".` };
}
