import { digest } from '../../lib/digest.ts';
import { approvalsOf } from '../consent.ts';
import type { StageSituation } from '../situation.ts';
import { runOf } from '../step-history.ts';
import { changeLanding, landingOf } from './state.ts';

export const maxUnmerged = 3;

const groundsOf = (situation: StageSituation): string => {
  const approvals = approvalsOf(situation).map(({ by, sha }) => `${by} ${sha}`);
  return digest([runOf(situation.status), ...approvals.toSorted()].join(), 12);
};

/** The head was brought up to date for a merge, which now waits for a person or a rule of the branch. */
export function noteUnmerged(situation: StageSituation): void {
  const { status } = situation;
  const { unmerged, ticket } = landingOf(status);
  const head = status.pullRequest?.headSha;
  if (!head || !ticket?.behind || !ticket.turn || unmerged?.head === head) return;
  const grounds = groundsOf(situation);
  changeLanding(status, {
    unmerged: { grounds, head, count: (unmerged?.grounds === grounds ? unmerged.count : 0) + 1 },
  });
}

/** Another update would be in vain too, until someone approves or asks for a retry. */
export function isUpdatedInVain(situation: StageSituation): boolean {
  const { unmerged } = landingOf(situation.status);
  return unmerged !== undefined && unmerged.count >= maxUnmerged && unmerged.grounds === groundsOf(situation);
}
