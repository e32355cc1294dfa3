import type { Step } from '../../api/expedition-status.ts';
import type { Point } from '../../api/state/step.ts';
import { findingsOf, mostSevereFirst, readCommandReview } from '../points.ts';
import { sameChange } from '../same-change.ts';
import { warn } from '../situation.ts';
import type { Wait } from '../stage-result.ts';
import { isComplete, runOf } from '../step-history.ts';
import { orEscalate, startTask } from '../tasks.ts';
import type { GateSituation } from './gate.ts';

export interface ReviewResult {
  type: 'reviewed';
  findings: Point[];
  /** Why the review command gave no verdict. */
  skipped?: string;
  /** The latest step that it rests on. Absent: no reviewer is configured. */
  step?: number;
}

/** The latest review of this change, unless it was bounced, or its findings have been answered since. */
function standing({ status, observed }: GateSituation, kind: Step['kind']): Step | undefined {
  const steps = status.steps ?? [];
  const commits = sameChange(status);
  const isOfChange = (step: Step) => commits.slice(0, isComplete(step) ? undefined : 1).includes(step.startSha ?? '');
  const step = steps.findLast((each) => each.kind === kind && isOfChange(each));
  if (!step || step.number <= (status.reviewedAfterStep ?? 0)) return undefined;
  if (!isComplete(step)) return step;
  const answered = steps.some((later) => later.number > step.number && later.kind === 'FixReview' && isComplete(later));
  return observed.records.get(step.number)?.report && !(step.findings && answered) ? step : undefined;
}

function commandReview(situation: GateSituation): Wait | ReviewResult {
  const { observed, status, pullRequest } = situation;
  const skip = (skipped: string, step: Step | undefined): ReviewResult => {
    warn(situation, `The review command was skipped: ${skipped}`);
    return { type: 'reviewed', findings: [], skipped, step: step?.number ?? 0 };
  };
  const step = standing(situation, 'ReviewCommand');
  const record = step && isComplete(step) ? observed.records.get(step.number) : undefined;
  if (step && record?.report?.command) {
    const result = readCommandReview(record.report.command);
    if (Array.isArray(result)) return { type: 'reviewed', findings: findingsOf(step, record), step: step.number };
    if (step.run === runOf(status)) return skip(result.broken, step);
  }
  const result = startTask(situation, { kind: 'ReviewCommand', startSha: pullRequest.headSha }, step);
  return result.type === 'wait' ? result : skip(result.message, step);
}

function agentReview(situation: GateSituation): Wait | ReviewResult {
  const step = standing(situation, 'Review');
  if (step && isComplete(step)) {
    const findings = findingsOf(step, situation.observed.records.get(step.number));
    return { type: 'reviewed', findings, step: step.number };
  }
  return orEscalate(startTask(situation, { kind: 'Review', startSha: situation.pullRequest.headSha }, step));
}

/** What the review command and the agent reviewer say of this head, once both have spoken. */
export function reviewHead(situation: GateSituation): Wait | ReviewResult {
  const { commands, review } = situation.repo;
  const reviewers = [...(commands.review ? [commandReview] : []), ...(review.agent ? [agentReview] : [])];
  let total: ReviewResult = { type: 'reviewed', findings: [] };
  for (const reviewer of reviewers) {
    const result = reviewer(situation);
    if (result.type === 'wait') return result;
    total = {
      type: 'reviewed',
      findings: mostSevereFirst([...total.findings, ...result.findings]),
      skipped: total.skipped ?? result.skipped,
      step: Math.max(total.step ?? 0, result.step ?? 0),
    };
  }
  return total;
}
