import { annotations } from '../../api/group.ts';
import type { WatchedRepoSpec } from '../../api/watched-repo.ts';
import { oneLine } from '../../lib/text/clip.ts';
import { listed, short } from '../../lib/text/wording.ts';
import type { PullRequest } from '../../ports/forge.ts';
import { closedBy } from '../closing-keywords.ts';
import { hasDenial, isApproved, isDenied } from '../consent.ts';
import { protectedAmong } from '../protected-paths.ts';
import { mergeCandidate, type Reads } from '../reads.ts';
import { acknowledge } from '../requests.ts';
import {
  approveHint,
  awaitReading,
  escalate,
  orInCluster,
  pass,
  type StageResult,
  steerHint,
  type Wait,
  wait,
} from '../stage-result.ts';
import { gatesBeforePullRequest } from './before-pull-request.ts';
import { afterMerge, type GateSituation, holds, mergedByUs } from './gate.ts';

export const approvalReads: Reads = {
  feedback: mergeCandidate,
  changedPaths: (scope) => (scope.repo.merge.policy === 'Auto' ? mergeCandidate(scope) : undefined),
  commitMessages(scope) {
    const pullRequest = mergeCandidate(scope);
    return pullRequest && heedsCommitMessages(scope.repo, pullRequest) ? pullRequest : undefined;
  },
};

export function approval(situation: GateSituation): StageResult {
  const { expedition, observed, repo, pullRequest, now } = situation;
  const { url, headSha, state } = pullRequest;
  if (state === 'merged') {
    return holds(situation, 'Approved') || mergedByUs(situation)
      ? afterMerge(situation, 'Approved')
      : pass('MergedByPerson', 'A person merged it.');
  }
  if (isDenied(expedition, headSha)) {
    const message = `${short(headSha)} was denied, so the operator will not merge it. Push another commit, ${steerHint}, or close ${url}${orInCluster(`remove the annotation ${annotations.deny}`)}.`;
    return wait('Denied', message, { failing: true });
  }
  if (repo.merge.policy === 'Manual') return wait('AwaitingMerge', `Ready for a person to merge: ${url}`);
  if (!holds(situation, 'Reviewed')) {
    const message = `The review was skipped, so the operator will not merge. Merge ${url} yourself, or comment /expedition retry${orInCluster(`set the annotation ${annotations.bounceReview}`)}.`;
    return wait('AwaitingMerge', message, { stallAfter: 0 });
  }
  const sideEffect = closesOtherIssues(situation);
  if (sideEffect) return sideEffect;

  const approver = approverOf(situation);
  if (approver) return pass('ApprovedByPerson', `${short(headSha)} was approved by ${approver}.`);
  const how = `Approve ${url}, or ${approveHint(headSha)}.`;
  const bypassed = situation.status.conditions?.some(
    ({ type, status }) => gatesBeforePullRequest.includes(type) && status !== 'True',
  );
  if (repo.merge.policy === 'Approval' || bypassed) return wait('AwaitingApproval', how);
  // A later commit may hold all that was denied: merging the base branch in is enough to make one.
  if (hasDenial(expedition)) return wait('AwaitingApproval', `An earlier commit was denied. ${how}`);

  const { changedPaths } = observed.forge;
  if (!changedPaths?.ok) return awaitReading(changedPaths, 'the changed files', now);
  if (!changedPaths.value.complete) {
    return wait('ProtectedPath', `The change has more files than the forge lists, so it needs a person. ${how}`);
  }
  const touched = protectedAmong(changedPaths.value.paths, repo.merge.protectedPaths).map((path) => oneLine(path, 100));
  if (touched.length > 0) return wait('ProtectedPath', `A change to ${listed(touched)} needs a person. ${how}`);
  return pass('ApprovedByPolicy', 'The merge policy is Auto.');
}

/** The operator is to merge, and the forge will then act on what the commits say. */
const heedsCommitMessages = ({ merge }: WatchedRepoSpec, { squashKeepsMessages }: PullRequest): boolean =>
  merge.policy !== 'Manual' && (merge.method !== 'Squash' || squashKeepsMessages);

/** A model can word a commit, but cannot name an issue in the description. An approval is of the code, so it is no excuse. */
function closesOtherIssues({ observed, repo, pullRequest, now }: GateSituation): Wait | undefined {
  if (!heedsCommitMessages(repo, pullRequest)) return undefined;
  const { commitMessages } = observed.forge;
  if (!commitMessages?.ok) return awaitReading(commitMessages, 'the commit messages', now);
  const others = closedBy(commitMessages.value.join('\n'), repo).difference(closedBy(pullRequest.body, repo));
  const [first, ...more] = [...others].map((issue) => oneLine(issue, 100));
  if (!first) return undefined;
  return escalate(
    'ClosesOtherIssue',
    `A commit message would close ${listed([first, ...more])}. If that is right, add "Closes ${first}" to the description of ${pullRequest.url}. Otherwise reword the commit, or merge it yourself.`,
  );
}

function approverOf(situation: GateSituation): string | undefined {
  const { expedition, observed, pullRequest } = situation;
  if (isApproved(expedition, pullRequest.headSha)) {
    acknowledge(situation, 'approve');
    return 'annotation';
  }
  const verdicts = observed.forge.feedback?.ok ? observed.forge.feedback.value.verdicts : [];
  return verdicts.find(({ verdict, sha }) => verdict === 'approved' && sha === pullRequest.headSha)?.author;
}
