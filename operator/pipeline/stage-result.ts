import { timestamp } from '../api/duration.ts';
import type { Phase } from '../api/expedition-status.ts';
import { annotations } from '../api/group.ts';
import type { Reason, Why } from '../api/reasons.ts';
import type { Fault, Reading } from './reading.ts';

/** Go on to the next stage. `holds` is what its condition says. */
export interface Pass extends Why {
  type: 'pass';
  holds: 'True' | 'False';
}

export interface Wait extends Why {
  type: 'wait';
  phase: Extract<Phase, 'Pending' | 'Queued' | 'Running' | 'Waiting' | 'Suspended'>;
  /** The stage has failed for now, and is not merely undecided. */
  failing?: boolean;
  /** Milliseconds of this wait after which it is a stall. */
  stallAfter?: number;
  /** When to look again at the latest. */
  until?: number;
  queuedFor?: string;
}

export interface End extends Why {
  type: 'end';
  phase: Extract<Phase, 'Succeeded' | 'Failed' | 'Skipped' | 'Cancelled'>;
}

export type Halt = Wait | End;
export type StageResult = Pass | Halt | typeof notApplicable;

/** The stage has nothing to say of this work, and gets no condition. */
export const notApplicable = { type: 'notApplicable' } as const;

export const pass = (reason: Reason, message: string): Pass => ({ type: 'pass', holds: 'True', reason, message });

/** The pipeline goes on, although this stage does not hold. */
export const bypass = (reason: Reason, message: string): Pass => ({ type: 'pass', holds: 'False', reason, message });

export const wait = (reason: Reason, message: string, details: Partial<Wait> = {}): Wait => ({
  type: 'wait',
  phase: 'Waiting',
  reason,
  message,
  ...details,
});

/** The operator is at work, and waits for nobody. */
export const busy = (reason: Reason, message: string, details: Partial<Wait> = {}): Wait =>
  wait(reason, message, { phase: 'Running', ...details });

/** Only a person can move it on. It still follows the pull request, and clears when the cause does. */
export const escalate = (reason: Reason, message: string): Wait =>
  wait(reason, message, { failing: true, stallAfter: 0 });

export const end = (phase: End['phase'], reason: Reason, message: string): End => ({
  type: 'end',
  phase,
  reason,
  message,
});

/** A message is read in the cluster and on the forge. This adds the cluster's way of doing a thing, which the forge is not shown. */
export const orInCluster = (how: string): string => ` (or ${how})`;

export const retryHint = `comment /expedition retry${orInCluster(`set the annotation ${annotations.retry}`)}`;
export const steerHint = `comment /expedition steer${orInCluster('append to spec.steer')}`;
export const approveHint = (sha: string): string =>
  `comment /expedition approve ${sha}${orInCluster(`set the annotation ${annotations.approve}=${sha}`)}`;

const forgeGracePeriod = 10 * 60_000;

export function waitOut(fault: Fault, what: string): Wait {
  switch (fault.kind) {
    case 'RateLimited': {
      const until = fault.retryAt ? ` until ${timestamp(fault.retryAt)}` : '';
      return wait('ForgeRateLimited', `Cannot ${what}: rate-limited${until}.`, { until: fault.retryAt });
    }
    case 'Unavailable':
    case 'HeadMoved':
      return wait('ForgeUnavailable', `Cannot ${what} yet: ${fault.message}`, { stallAfter: forgeGracePeriod });
    case 'QuotaExceeded':
    case 'AdmissionRefused':
      return wait(fault.kind, `Cannot ${what}: ${fault.message}`, { stallAfter: 0 });
    case 'Misconfigured':
      return wait(fault.reason, `Cannot ${what}: ${fault.message}`, { stallAfter: 0 });
    default:
      return wait('ForgeRefused', `Cannot ${what}: ${fault.message}`, { stallAfter: 0 });
  }
}

/** For a reading that failed, or that was not taken because the last decision had not come this far. */
export function awaitReading(reading: Reading<unknown> | undefined, what: string, now: number): Wait {
  if (reading?.ok === false) return waitOut(reading.fault, `read ${what}`);
  return wait('ForgeUnavailable', `Reading ${what}.`, { until: now + 1000 });
}

/** For an action that is not done yet. */
export const awaitAction = ({ fault }: { fault?: Fault }, what: string, underWay: Wait): Wait =>
  fault ? waitOut(fault, what) : underWay;
