import type { Step } from '../api/expedition-status.ts';
import type { StepFailure, Why } from '../api/reasons.ts';
import { sentence } from '../lib/text/wording.ts';
import { publish, type Situation } from './situation.ts';
import { type Wait, wait, waitOut } from './stage-result.ts';

/** Time for finished work to be cleared away, and for the quota to notice. */
const timeToMakeRoomMs = 5000;
/** Taking turns under a quota is normal, and a turn lasts until a pull request is merged. */
const stallAfter = 60 * 60_000;

export const isAboutClaim = (refusal: string): boolean => refusal.startsWith('persistentvolumeclaims "');

/** A step that waited in its slot could keep out the very steps whose end would make room for it. */
export function refusedStart({ observed, now }: Situation, step: Step): Why<StepFailure> | undefined {
  const outcome = observed.outcomes.get(`start:${step.number}`);
  if (outcome?.ok !== false) return undefined;
  const { kind, message } = outcome.fault;
  if (kind === 'AdmissionRefused' && isAboutClaim(message)) return { reason: 'WorkspaceRefused', message };
  const mayPass = !isAboutClaim(message) && now < Date.parse(step.startedAt) + timeToMakeRoomMs;
  return kind === 'QuotaExceeded' && !mayPass ? { reason: 'QuotaExceeded', message } : undefined;
}

const remedyFor = (refusal: string): string =>
  isAboutClaim(refusal)
    ? `It goes on when a workspace is released. To run more at once, raise the quota, or lower the pool's ${refusal.includes('requests.storage') ? 'workspace.size or ' : ''}workspace.retain.`
    : 'It goes on when other steps have ended, or when you raise the quota.';

/** After a refused step, the next one does not ask for a slot until what was refused can be had. */
export function awaitRoom(situation: Situation, refused: Step, pool: string): Wait | undefined {
  if (refused.reason !== 'QuotaExceeded' && refused.reason !== 'WorkspaceRefused') return undefined;
  const progress = publish(situation, { type: 'secureRoom', key: `room:${refused.number}`, step: refused, pool });
  if (progress.done) return undefined;
  const message = refused.message ?? '';
  const fault = progress.fault ?? {
    kind: refused.reason === 'QuotaExceeded' ? 'QuotaExceeded' : 'AdmissionRefused',
    message,
  };
  if (fault.kind !== 'QuotaExceeded') return waitOut(fault, 'create the workspace');
  const cause = sentence(fault.message.replace(/^.*?(?=exceeded quota)/, ''));
  return wait('QuotaExceeded', `Waiting without a slot: ${cause} ${remedyFor(fault.message)}`, {
    phase: 'Queued',
    stallAfter,
  });
}
