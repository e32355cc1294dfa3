import type { AgentPoolSpec } from '../api/agent-pool.ts';
import { milliseconds } from '../api/duration.ts';
import type { StepKind } from '../api/expedition-status.ts';
import { stepKinds } from './step-kinds.ts';

/** Its answer takes seconds. The rest of the time is for a node to come up and pull the image. */
export const lightStep = { allowanceUSD: 0.5, timeout: '10m' } as const;

export function timeoutOf(kind: StepKind, { timeout }: Pick<AgentPoolSpec, 'timeout'>): string {
  const isShorter = stepKinds[kind].isLight && milliseconds(lightStep.timeout) < milliseconds(timeout);
  return isShorter ? lightStep.timeout : timeout;
}
