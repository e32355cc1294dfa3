import { podLayout } from '../../../agent-image/protocol/pod-layout.ts';
import { sidecarDefaults } from '../../api/container-resources.ts';
import { milliseconds } from '../../api/duration.ts';
import { group, managedByUs } from '../../api/group.ts';
import { slug } from '../../api/names.ts';
import type { Delivery } from '../../api/notification.ts';
import type { ChannelSettings } from '../../api/notify.ts';
import { watchedRepos } from '../../api/resources.ts';
import type { WatchedRepo } from '../../api/watched-repo.ts';
import { controllerReference, type Job, type Pod, type PodSpec } from '../../lib/kube/objects.ts';
import { typeMetaOf } from '../../lib/kube/resources.ts';
import { withDefaults } from '../../steps/admission/resources.ts';
import { restricted } from '../../steps/container.ts';
import type { AgentImage } from '../../steps/pod-settings.ts';

export const channelLabel = `${group}/channel`;

const commandContainer = 'command';
const defaultResources = { requests: sidecarDefaults.requests, limits: { cpu: '1', memory: '256Mi' } };

/** A failed Job stays this long, for its log. */
const keptSeconds = 24 * 3600;

/**
 * Turns `{title}` and `{message}` into references to variables. A shell does not read a variable's value as code, and
 * `${NAME+"$NAME"}` is one word both inside and outside double quotes.
 */
export function shellLine(run: string): string {
  let quote: string | undefined;
  return run.replace(/\\['"\\]|['"]|(?<!\$)\{(title|message)\}/g, (token, placeholder?: string) => {
    if (placeholder) {
      const name = `EXPEDITION_${placeholder.toUpperCase()}`;
      return quote === "'" ? `'"$${name}"'` : `\${${name}+"$${name}"}`;
    }
    // A backslash escapes nothing between single quotes.
    const mark = quote === "'" ? token.at(-1) : token;
    if (mark === quote) quote = undefined;
    else if (mark === '"' || mark === "'") quote ??= mark;
    return token;
  });
}

function variablesOf({ message, asks }: Delivery): [string, string][] {
  const { events, text, title, url, reason, namespace, repo, expedition, sha, mail } = message;
  const values = { title, message: [`${title}: ${text}`, url].filter(Boolean).join(' '), event: events[0], reason };
  const about = { url, namespace, repo, name: expedition, sha, mail, asks: String(asks) };
  return Object.entries({ ...values, ...about }).map(([name, value]) => [name, value ?? '']);
}

export function commandJob(
  { metadata: repo }: WatchedRepo,
  channel: string,
  command: ChannelSettings<'command'>,
  delivery: Delivery,
  agentImage: AgentImage,
): Job {
  const labels = { ...managedByUs, [channelLabel]: channel };
  // The kubelet expands $(NAME) in args and in env values, but not in what it takes from an annotation.
  const variables = variablesOf(delivery);
  const annotations = Object.fromEntries(variables.map(([name, value]) => [`${group}/notify-${name}`, value]));
  const env = variables.map(([name]) => ({
    name: `EXPEDITION_${name.toUpperCase()}`,
    valueFrom: { fieldRef: { fieldPath: `metadata.annotations['${group}/notify-${name}']` } },
  }));
  const spec: PodSpec = {
    restartPolicy: 'Never',
    terminationGracePeriodSeconds: 5,
    automountServiceAccountToken: false,
    enableServiceLinks: false,
    imagePullSecrets: command.imagePullSecrets,
    securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
    containers: [
      {
        name: commandContainer,
        image: command.image ?? agentImage.name,
        imagePullPolicy: command.image ? undefined : agentImage.pullPolicy,
        command: ['sh', '-c', shellLine(command.run).split('$').join('$$')],
        env: [{ name: 'HOME', value: '/tmp' }, ...env],
        envFrom: command.secretRef && [{ secretRef: command.secretRef }],
        securityContext: restricted(podLayout.agentUid),
        resources: withDefaults(command.resources, defaultResources),
        volumeMounts: [{ name: 'tmp', mountPath: '/tmp' }],
      },
    ],
    volumes: [{ name: 'tmp', emptyDir: { sizeLimit: '64Mi' } }],
  };
  return {
    metadata: {
      name: `notify-${slug(channel, 24)}-${delivery.id}`,
      namespace: repo.namespace,
      labels,
      ownerReferences: [controllerReference(typeMetaOf(watchedRepos), repo)],
    },
    spec: {
      backoffLimit: 0,
      // On the Job, so that it also bounds a pod that is never made or scheduled.
      activeDeadlineSeconds: Math.ceil(milliseconds(command.timeout) / 1000),
      ttlSecondsAfterFinished: keptSeconds,
      template: { metadata: { labels, annotations }, spec },
    },
  };
}

export type JobEnding = 'succeeded' | 'failed' | 'timed out' | 'was deleted';

/** Undefined while it runs. Failure is looked for first: a command may exit with 0 when it is told to stop. */
export function endingOfJob(job: Job | undefined, pod?: Pod): JobEnding | undefined {
  if (!job) return 'was deleted';
  const holds = (...types: string[]) =>
    job.status?.conditions?.find(({ type, status }) => types.includes(type) && status === 'True');
  const failure = holds('FailureTarget', 'Failed');
  if (failure) return failure.reason === 'DeadlineExceeded' ? 'timed out' : 'failed';
  return holds('SuccessCriteriaMet', 'Complete') ? 'succeeded' : pod && endingBesideOthers(pod);
}

/** A container that a mesh has injected never ends, and so neither does the Job. */
function endingBesideOthers({ metadata, status }: Pod): JobEnding | undefined {
  const statuses = status?.containerStatuses ?? [];
  const exit = statuses.find(({ name }) => name === commandContainer)?.state?.terminated;
  const isDisrupted = status?.conditions?.some(({ type, status }) => type === 'DisruptionTarget' && status === 'True');
  if (!exit || statuses.length === 1 || metadata.deletionTimestamp || isDisrupted || status?.reason) return undefined;
  return exit.exitCode === 0 ? 'succeeded' : 'failed';
}
