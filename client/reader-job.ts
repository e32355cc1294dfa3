import { podLayout } from '../agent-image/protocol/pod-layout.ts';
import type { AgentPoolSpec } from '../operator/api/agent-pool.ts';
import type { Expedition } from '../operator/api/expedition.ts';
import { group, labels } from '../operator/api/group.ts';
import { labelValue } from '../operator/api/names.ts';
import type { Container, Job, PodSpec } from '../operator/lib/kube/objects.ts';
import { childMetadata } from '../operator/steps/children.ts';
import { restricted } from '../operator/steps/container.ts';

export const readerLabel = `${group}/reader`;
export const readerContainer = 'reader';
export const readerLifetimeSeconds = 180;
/** Below the size at which a kubelet rotates a log. */
export const maxReaderBytes = 8 * 1024 * 1024;

export interface ReadRequest {
  name: string;
  claimName: string;
  image: string;
  /** For bash, in the workspace. `args` are its positional parameters. */
  script: string;
  args: string[];
  pod?: AgentPoolSpec['pod'];
  resources: Container['resources'];
  /** Where a step has the volume mounted. */
  node?: string;
}

/** A log is text in lines, so the bytes travel packed. Complaints go to the termination message. */
const packed = (script: string) =>
  `set -euo pipefail\nexec 2>/dev/termination-log\n(\n${script}\n) | gzip | base64 | head -c ${maxReaderBytes}`;

const onNode = (node: string): PodSpec['affinity'] => ({
  nodeAffinity: {
    requiredDuringSchedulingIgnoredDuringExecution: {
      nodeSelectorTerms: [{ matchFields: [{ key: 'metadata.name', operator: 'In', values: [node] }] }],
    },
  },
});

/**
 * The agent wrote what this reads, so it is confined like a step, and holds no secret. A Job and not a bare pod: it
 * removes itself if its caller dies, and a pod that stayed would keep the claim from being deleted.
 */
export function readerJob(
  expedition: Expedition,
  { name, claimName, image, script, args, pod, node, resources }: ReadRequest,
): Job {
  const { labels: extraLabels, annotations, env: _, volumes: __, ...placement } = pod ?? {};
  // The pool's label brings its NetworkPolicy.
  const pool = labelValue(expedition.status.pool ?? '');
  const metadata = childMetadata(expedition, name, { [readerLabel]: name, [labels.pool]: pool });
  const spec: PodSpec = {
    ...(placement as Partial<PodSpec>),
    ...(node && { affinity: onNode(node) }),
    restartPolicy: 'Never',
    automountServiceAccountToken: false,
    enableServiceLinks: false,
    terminationGracePeriodSeconds: 1,
    securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
    containers: [
      {
        name: readerContainer,
        image,
        // The kubelet expands $(NAME), and takes $$ for a dollar.
        command: ['bash', '-c', packed(script), 'reader', ...args].map((word) => word.split('$').join('$$')),
        workingDir: podLayout.workspaceDirectory,
        securityContext: restricted(podLayout.agentUid),
        resources,
        volumeMounts: [
          { name: 'workspace', mountPath: podLayout.workspaceDirectory, readOnly: true },
          { name: 'tmp', mountPath: '/tmp' },
        ],
      },
    ],
    volumes: [
      { name: 'workspace', persistentVolumeClaim: { claimName } },
      { name: 'tmp', emptyDir: {} },
    ],
  };
  return {
    metadata,
    spec: {
      backoffLimit: 0,
      activeDeadlineSeconds: readerLifetimeSeconds,
      ttlSecondsAfterFinished: 60,
      template: { metadata: { labels: { ...extraLabels, ...metadata.labels }, annotations }, spec },
    },
  };
}
