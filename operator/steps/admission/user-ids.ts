import { podLayout } from '../../../agent-image/protocol/pod-layout.ts';
import type { Client } from '../../lib/kube/client.ts';
import { KubeError } from '../../lib/kube/errors.ts';
import type { Container, Job, PodSpec } from '../../lib/kube/objects.ts';
import { namespaces } from '../../lib/kube/resources.ts';

export const uidRangeAnnotation = 'openshift.io/sa.scc.uid-range';
const groupsAnnotation = 'openshift.io/sa.scc.supplemental-groups';

/** The ids that OpenShift lets the pods of a namespace have. */
export interface AssignedIds {
  firstUser: number;
  lastUser: number;
  fsGroup: number;
}

/** START/SIZE or START-END, or the first of a list of these. */
function blockIn(text = '') {
  const [, start, separator, other] = /^\s*([1-9]\d{0,9})([/-])([1-9]\d{0,9})\s*(?:,|$)/.exec(text) ?? [];
  if (!start) return undefined;
  const first = Number(start);
  const last = separator === '/' ? first + Number(other) - 1 : Number(other);
  return last >= first ? { first, last } : undefined;
}

export function assignedIds(annotations: Record<string, string> = {}): AssignedIds | undefined {
  const users = blockIn(annotations[uidRangeAnnotation]);
  const groups = blockIn(annotations[groupsAnnotation]) ?? users;
  return users && groups && { firstUser: users.first, lastUser: users.last, fsGroup: groups.first };
}

/** Only OpenShift needs the right to read a Namespace. There the pod is then refused, with advice that names the right. */
export async function readAssignedIds(client: Client, name: string): Promise<AssignedIds | undefined> {
  try {
    return assignedIds((await client.get(namespaces, { name }))?.metadata.annotations);
  } catch (error) {
    if (error instanceof KubeError && error.code === 403) return undefined;
    throw error;
  }
}

/** Users that differed still differ, as far as the range goes. The agent's is the first, so its files stay its own. */
function moveUsers(pod: PodSpec, { firstUser, lastUser, fsGroup }: AssignedIds): PodSpec {
  const known: (number | undefined)[] = [podLayout.agentUid, podLayout.gatewayUid];
  const move = (container: Container): Container => {
    // With no group named it is 0, which images that are made for OpenShift rely on.
    const { runAsUser: wanted, runAsGroup: _, ...rest } = container.securityContext ?? {};
    if (!known.includes(wanted)) known.push(wanted);
    const isAllowed = wanted !== undefined && known.indexOf(wanted) > 1 && wanted >= firstUser && wanted <= lastUser;
    const runAsUser = isAllowed ? wanted : Math.min(firstUser + known.indexOf(wanted), lastUser);
    return { ...container, securityContext: { ...rest, runAsUser } };
  };
  return {
    ...pod,
    securityContext: { ...pod.securityContext, ...(pod.securityContext?.fsGroup !== undefined && { fsGroup }) },
    initContainers: pod.initContainers?.map(move),
    containers: pod.containers.map(move),
  };
}

/** The last change to any Job before it is created. */
export function withAssignedIds(job: Job, ids: AssignedIds | undefined): Job {
  const { spec } = job;
  if (!ids || !spec?.template.spec) return job;
  return { ...job, spec: { ...spec, template: { ...spec.template, spec: moveUsers(spec.template.spec, ids) } } };
}
