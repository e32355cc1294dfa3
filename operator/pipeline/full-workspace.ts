import type { AgentPoolSpec } from '../api/agent-pool.ts';
import type { Step } from '../api/expedition-status.ts';
import { annotations } from '../api/group.ts';
import { parseQuantity } from '../lib/text/quantity.ts';
import { sentence } from '../lib/text/wording.ts';
import { request, type Situation, warn } from './situation.ts';
import { awaitAction, busy, escalate, retryHint, type Wait, wait } from './stage-result.ts';
import { releaseWorkspace } from './workspace.ts';

const timeToGrowMs = 10 * 60_000;

/** Another pod would fail as the last one did, so none is started until the workspace is larger. */
export function awaitLargerWorkspace(
  situation: Situation,
  full: Step,
  pool: { name: string; spec: AgentPoolSpec },
): Wait | undefined {
  const { status, observed } = situation;
  const { workspace } = status;
  if (full.reason !== 'WorkspaceFull' || workspace?.number !== full.workspace || workspace.released) return undefined;
  // A claim that has gone is replaced before any stage is asked.
  if (observed.claim?.state !== 'present') return undefined;
  const { claim } = observed;
  const { claimName } = workspace;
  const { size } = pool.spec.workspace;
  const known = status.internal?.fullWorkspace;
  const fullAt = known?.step === full.number ? known.size : claim.size;
  status.internal = { ...status.internal, fullWorkspace: { step: full.number, size: fullAt } };
  const startAfresh = `set the annotation ${annotations.reset} to go on in a new one, from what was pushed`;
  const growing = (to: string) => `Growing the full workspace ${claimName} to ${to}.`;

  if (parseQuantity(claim.size) > parseQuantity(fullAt)) {
    const message = `${growing(claim.size)} If it does not grow, ${retryHint}, or ${startAfresh}.`;
    return claim.isGrowing ? wait('WorkspaceGrowing', message, { stallAfter: timeToGrowMs }) : undefined;
  }
  if (parseQuantity(size) <= parseQuantity(fullAt)) {
    const remedy = `Raise workspace.size on AgentPool ${pool.name} above ${fullAt}, or ${startAfresh}.`;
    const cause = sentence(full.message ?? '');
    return escalate('WorkspaceFull', `The workspace ${claimName} is full. ${remedy} Step ${full.number}: ${cause}`);
  }

  const progress = request(situation, { type: 'growWorkspace', key: `grow:${full.number}:${size}`, claimName, size });
  if (progress.done) return busy('WorkspaceGrowing', growing(size));
  if (progress.fault?.kind !== 'AdmissionRefused')
    return awaitAction(progress, `grow the full workspace ${claimName}`, busy('WorkspaceGrowing', growing(size)));

  const cannotGrow = `The full workspace ${claimName} cannot grow`;
  if (full.unpushedWork) {
    const message = `${cannotGrow}, and may hold work that was not pushed. Save that with kubectl expedition diff, and ${startAfresh}. ${sentence(progress.fault.message)}`;
    return escalate('WorkspaceFull', message);
  }
  warn(situation, `${cannotGrow}. It held no unpushed work, so one of ${size} takes its place.`);
  const release = releaseWorkspace(situation);
  return release.done
    ? undefined
    : awaitAction(release, 'drop the workspace', busy('Resetting', 'Dropping the workspace.'));
}
