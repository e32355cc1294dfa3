import { hunkUpTo, textOf } from '../kit/patches.ts';
import { Refusal } from '../kit/server.ts';
import { createIssue, type IssueText, issueNumbered, newComment } from './issues.ts';
import {
  branchSha,
  type DiffComment,
  isPull,
  type Pull,
  type Repository,
  type Review,
  sameName,
  timestamp,
  type User,
} from './model.ts';
import { publishHead } from './pushes.ts';
import { found, invalid } from './refusals.ts';
import type { World } from './world.ts';

export interface PullDraft extends IssueText {
  /** "branch", or "owner:branch" for a fork. */
  head: string;
  base: string;
  draft: boolean;
}

export function pullNumbered(repository: Repository, number: number | string | undefined): Pull {
  const issue = issueNumbered(repository, number);
  return found(isPull(issue) ? issue : undefined);
}

export async function openPull(world: World, repository: Repository, author: User, draft: PullDraft): Promise<Pull> {
  const [branch = '', owner = repository.owner.login] = draft.head.split(':').reverse();
  const headRepository = [...world.repositories.values()].find(
    (it) => (it === repository || it.parent === repository) && sameName(it.owner.login, owner),
  );
  const headSha = headRepository && branchSha(headRepository, branch);
  const baseSha = branchSha(repository, draft.base);
  if (!headSha || !baseSha) {
    const errors = [{ resource: 'PullRequest', field: headSha ? 'base' : 'head', code: 'invalid' }];
    throw new Refusal(422, 'Validation Failed', { errors });
  }
  const isTwin = ({ state, pull }: Pull) =>
    state === 'open' &&
    pull.headRepository === headRepository &&
    pull.branch === branch &&
    pull.baseBranch === draft.base;
  if (repository.issues.filter(isPull).some(isTwin)) {
    throw invalid('PullRequest', `A pull request already exists for ${owner}:${branch}.`);
  }
  await publishHead(repository, repository.issues.length + 1, headRepository, headSha);
  const mergeBase = await repository.git.mergeBase(baseSha, headSha);
  if (!mergeBase) throw invalid('PullRequest', `The ${branch} branch has no history in common with ${draft.base}`);
  if (mergeBase === headSha) throw invalid('PullRequest', `No commits between ${draft.base} and ${branch}`);

  const sides = { headRepository, branch, headSha, baseBranch: draft.base, baseSha };
  const pull = { ...sides, draft: draft.draft, requestedReviewers: [], reviews: [], diffComments: [] };
  return Object.assign(createIssue(world, repository, author, draft), { pull });
}

export function addReview(
  world: World,
  issue: Pull,
  { author, state, body, sha = issue.pull.headSha }: Pick<Review, 'author' | 'state' | 'body'> & { sha?: string },
): Review {
  if (author === issue.author && (state === 'APPROVED' || state === 'CHANGES_REQUESTED')) {
    const action = state === 'APPROVED' ? 'approve' : 'request changes on';
    throw new Refusal(422, 'Unprocessable Entity', { errors: [`Review Can not ${action} your own pull request`] });
  }
  const review = { id: world.nextId(), author, state, body, sha, submittedAt: timestamp() };
  issue.pull.reviews.push(review);
  if (state !== 'PENDING') {
    issue.pull.requestedReviewers = issue.pull.requestedReviewers.filter((user) => user !== author);
    issue.updatedAt = review.submittedAt;
  }
  return review;
}

export type NewThread = Pick<DiffComment, 'path' | 'startLine' | 'line' | 'body'>;

/** Gives each comment its hunk, which is empty if its line is outside the diff. */
export async function withHunks({ git }: Repository, { pull }: Pull, comments: NewThread[], sha = pull.headSha) {
  const files = comments.length > 0 ? await git.patches(pull.baseSha, sha) : [];
  return comments.map((it) => ({
    ...it,
    hunk: textOf(hunkUpTo(files.find(({ path }) => path === it.path)?.patch, it.line)),
  }));
}

export function startThread(
  world: World,
  issue: Pull,
  review: Review,
  { body, ...place }: NewThread & { hunk: string },
): DiffComment {
  const comment = newComment(world, issue, review.author, body);
  const first = { ...comment, threadId: comment.id, reviewId: review.id, ...place, sha: review.sha };
  issue.pull.diffComments.push(first);
  return first;
}

/** GitHub wraps each reply in an empty review of its own. */
export function replyInThread(world: World, issue: Pull, threadId: number, author: User, body: string): DiffComment {
  const first = found(issue.pull.diffComments.find(({ id }) => id === threadId));
  const comment = newComment(world, issue, author, body);
  const reply = {
    ...first,
    ...comment,
    reviewId: addReview(world, issue, { author, state: 'COMMENTED', body: '' }).id,
  };
  issue.pull.diffComments.push(reply);
  return reply;
}
