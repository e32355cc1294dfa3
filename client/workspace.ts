import { randomBytes } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import type { Expedition } from '../operator/api/expedition.ts';
import { labels } from '../operator/api/group.ts';
import { labelValue, slug } from '../operator/api/names.ts';
import { agentPools } from '../operator/api/resources.ts';
import { containers } from '../operator/api/step-pod.ts';
import type { Client } from '../operator/lib/kube/client.ts';
import type { Job, Pod, Stored } from '../operator/lib/kube/objects.ts';
import { events, jobs, persistentVolumeClaims, pods } from '../operator/lib/kube/resources.ts';
import { oneLine } from '../operator/lib/text/clip.ts';
import { startProblem } from '../operator/runtime/pod-state.ts';
import { sidecarResources } from '../operator/steps/admission/resources.ts';
import { readAssignedIds, withAssignedIds } from '../operator/steps/admission/user-ids.ts';
import { readerImageAnnotation } from '../operator/steps/children.ts';
import { Refusal } from './errors.ts';
import { maxReaderBytes, readerContainer, readerJob, readerLabel, readerLifetimeSeconds } from './reader-job.ts';
import { getExpedition, pause, type Ref } from './resources.ts';

const maxUnpackedBytes = 128 * 1024 * 1024;

export const keepsWorkspace = ({ status: { workspace } }: Expedition): boolean =>
  workspace !== undefined && !workspace.released;

/** What a script prints in a short-lived pod that has the workspace read-only. Undefined if there is no workspace. */
export async function readWorkspace(
  client: Client,
  expedition: Expedition,
  command: { script: string; args: string[] },
  signal?: AbortSignal,
): Promise<Buffer | undefined> {
  const { metadata, status } = expedition;
  const { namespace } = metadata;
  const claimName = keepsWorkspace(expedition) ? status.workspace?.claimName : undefined;
  const claim = claimName && (await client.get(persistentVolumeClaims, { namespace, name: claimName }));
  if (!claim || claim.metadata.deletionTimestamp || claim.status?.phase === 'Pending') return undefined;
  const [ids, pool, ownPods] = await Promise.all([
    readAssignedIds(client, namespace),
    status.pool ? client.get(agentPools, { namespace, name: status.pool }) : undefined,
    client.list(pods, { namespace, labelSelector: `${labels.expedition}=${labelValue(metadata.name)}` }),
  ]);
  const gateway = ownPods
    .toSorted((a, b) => a.metadata.creationTimestamp.localeCompare(b.metadata.creationTimestamp))
    .flatMap(({ spec }) => spec?.initContainers ?? [])
    .findLast(({ name }) => name === containers.gateway);
  const image = claim.metadata.annotations?.[readerImageAnnotation] ?? gateway?.image;
  if (!image) throw new Refusal('Conflict', `The claim ${claimName} lacks the annotation ${readerImageAnnotation}.`);
  const mounts = ({ spec }: Pod) =>
    spec?.volumes?.some((volume) => volume.persistentVolumeClaim?.claimName === claimName);
  const node = ownPods.find((pod) => pod.status?.phase === 'Running' && mounts(pod))?.spec?.nodeName;

  const name = `${slug(metadata.name, 36)}-reader-${randomBytes(3).toString('hex')}`;
  // The namespace's policies have let the gateway's resources pass.
  const resources = sidecarResources(gateway?.resources, pool?.spec.resources);
  const reading = { ...command, name, claimName: claim.metadata.name, image, pod: pool?.spec.pod, node, resources };
  const job = await client.create(jobs, withAssignedIds(readerJob(expedition, reading), ids));
  try {
    return await outputOf(client, await endOf(client, job, signal));
  } finally {
    // If this fails, the Job's own time to live removes it.
    await client.delete(jobs, job.metadata).catch(() => false);
  }
}

const stateOf = (pod: Pod | undefined) =>
  pod?.status?.containerStatuses?.find(({ name }) => name === readerContainer)?.state;
const exitOf = (pod: Pod | undefined) => stateOf(pod)?.terminated;

async function endOf(client: Client, { metadata }: Stored<Job>, signal?: AbortSignal): Promise<Stored<Pod>> {
  const { namespace, name, uid } = metadata;
  const deadline = Date.now() + readerLifetimeSeconds * 1000;
  let obstacle: string | undefined;
  while (Date.now() < deadline) {
    await pause(300, signal);
    const [pod] = await client.list(pods, { namespace, labelSelector: `${readerLabel}=${name}` });
    if (pod && exitOf(pod)) return pod;
    const fieldSelector = `involvedObject.uid=${uid},reason=FailedCreate`;
    const [refused] = pod ? [] : await client.list(events, { namespace, fieldSelector });
    const waiting = stateOf(pod)?.waiting;
    const hopeless =
      refused?.message ?? (/BackOff|Error|Invalid|Never/.test(waiting?.reason ?? '') && waiting?.message);
    if (hopeless) throw new Error(`The pod that reads the workspace cannot start: ${hopeless}`);
    obstacle = (pod && startProblem(pod)?.message) ?? obstacle;
  }
  throw new Error(`The workspace was not read within ${readerLifetimeSeconds} s${obstacle ? `: ${obstacle}` : '.'}`);
}

async function outputOf(client: Client, pod: Stored<Pod>): Promise<Buffer> {
  const log = await client.podLog(pod.metadata, { container: readerContainer, limitBytes: maxReaderBytes });
  if (log.length >= maxReaderBytes) throw new Error('That is too much to read from the workspace: over 6 MiB, packed.');
  const { exitCode, message, reason } = exitOf(pod) ?? {};
  if (exitCode !== 0) throw new Error(`The workspace could not be read: ${oneLine(message ?? reason ?? '', 500)}`);
  return gunzipSync(Buffer.from(log, 'base64'), { maxOutputLength: maxUnpackedBytes });
}

/** The index and new objects go to /tmp, so that untracked files show although the volume is read-only. */
export const diffScript = `
base=$1; shift
cd repo 2>/dev/null || { echo 'Nothing has been cloned yet.' >&2; exit 1; }
scratch=$(mktemp -d)
mkdir "$scratch/objects"
cp -p .git/index "$scratch/index"
export GIT_INDEX_FILE=$scratch/index GIT_OBJECT_DIRECTORY=$scratch/objects
export GIT_ALTERNATE_OBJECT_DIRECTORIES=$PWD/.git/objects GIT_NO_LAZY_FETCH=1
git() { command git -c safe.directory='*' -c core.fsmonitor=false -c core.hooksPath=/dev/null "$@"; }
fork=$(git merge-base HEAD "refs/remotes/origin/$base")
git add --all --intent-to-add
git diff --no-color --no-ext-diff --no-textconv --src-prefix=a/ --dst-prefix=b/ "$@" "$fork" --`;

/** The workspace against the base branch: pushed, committed or only edited. */
export async function diff(
  client: Client,
  ref: Ref,
  { format = 'patch', signal }: { format?: 'patch' | 'binary' | 'stat' | 'name-only'; signal?: AbortSignal } = {},
): Promise<Buffer> {
  const expedition = await getExpedition(client, ref);
  const { baseBranch = '', pullRequest, workspace } = expedition.status;
  const output = await readWorkspace(
    client,
    expedition,
    { script: diffScript, args: [baseBranch, `--${format}`] },
    signal,
  );
  if (output) return output;
  const where = pullRequest ? ` Its changes are in ${pullRequest.url}` : '';
  const state = workspace?.released ? 'no longer has a workspace' : 'has no workspace';
  throw new Refusal('NotFound', `Expedition ${ref.name} ${state}.${where}`);
}
