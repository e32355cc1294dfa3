import type { Expedition } from '../api/expedition.ts';
import { claimName } from '../api/names.ts';
import type { PersistentVolumeClaim } from '../lib/kube/objects.ts';
import { persistentVolumeClaims } from '../lib/kube/resources.ts';
import { parseQuantity } from '../lib/text/quantity.ts';
import { hasHadClaim } from '../pipeline/lost-workspace.ts';
import type { ClaimState, StepState } from '../pipeline/observed.ts';
import type { Cluster } from '../runtime/cluster.ts';

function claimStateOf({ metadata, spec, status }: PersistentVolumeClaim): ClaimState {
  if (status?.phase === 'Lost') return { state: 'lost' };
  // One that never had a volume holds nothing, and may be making way for one of another class.
  if (metadata.deletionTimestamp && status?.phase === 'Bound') return { state: 'deleted' };
  const size = spec?.resources?.requests?.storage ?? '';
  // The file system is grown when a pod mounts it.
  const awaitsPod = status?.conditions?.some(({ type }) => type === 'FileSystemResizePending');
  const isGrowing = !awaitsPod && parseQuantity(status?.capacity?.storage ?? size) < parseQuantity(size);
  return { state: 'present', size, isGrowing };
}

/** Undefined where the Expedition has no claim and should have none. */
export async function observeClaim(
  { client, claimsIn }: Cluster,
  expedition: Expedition,
  step: StepState | undefined,
): Promise<ClaimState | undefined> {
  const { metadata, status } = expedition;
  const { workspace } = status;
  // The claim that a restored status names was the original's.
  if (!workspace || workspace.released || workspace.claimName !== claimName(expedition, workspace.number))
    return undefined;
  const ref = { namespace: metadata.namespace, name: workspace.claimName };
  const cached = claimsIn(ref.namespace)?.get(ref);
  if (cached) return claimStateOf(cached);
  if (!hasHadClaim(status, step)) return undefined;
  const claim = await client.get(persistentVolumeClaims, ref);
  return claim ? claimStateOf(claim) : { state: 'deleted' };
}

export async function growWorkspace(
  { client, claimsIn }: Cluster,
  { metadata: { namespace } }: Expedition,
  { claimName: name, size }: { claimName: string; size: string },
): Promise<void> {
  const patch = { spec: { resources: { requests: { storage: size } } } };
  const grown = await client.patch(persistentVolumeClaims, { namespace, name }, patch);
  claimsIn(namespace)?.assume(grown);
}
