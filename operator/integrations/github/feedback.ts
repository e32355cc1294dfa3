import { createHash } from 'node:crypto';
import type { Remark, Thread, Verdict } from '../../ports/feedback.ts';
import type { Forge } from '../../ports/forge.ts';
import { standings } from '../common/standings.ts';
import type { GitHubApi } from './api.ts';
import { type CommentReply, conversationComments, type DiffComment, diffComments, threadIdOf } from './discussions.ts';
import { isApp, type People } from './people.ts';
import { isUnsent, type Review, reviewsOf, submitReview } from './reviews.ts';
import { Resolutions, type ThreadStates } from './threads.ts';

type FeedbackMethods = Pick<Forge, 'feedback' | 'submitReview' | 'resolveThread' | 'forgetThreads'>;
type Said = Omit<Remark, 'own' | 'standing'>;

const KINDS: Record<string, Remark['review']> = {
  APPROVED: 'approved',
  CHANGES_REQUESTED: 'changesRequested',
  COMMENTED: 'commented',
};

export function feedbackMethods(api: GitHubApi, people: People): FeedbackMethods {
  const resolutions = new Resolutions(api);
  const standingsIn = standings(people.standing);

  return {
    submitReview: (number, draft) => submitReview(api, number, draft),
    resolveThread: (number, threadId) => resolutions.resolve(number, threadId),
    forgetThreads: (number) => resolutions.forget(number),

    async feedback(number) {
      const [allReviews, allComments, conversation, isOwn] = await Promise.all([
        reviewsOf(api, number),
        diffComments(api, number),
        conversationComments(api, number),
        people.ownTest(),
      ]);
      const byId = new Map(allReviews.map((review) => [review.id, review]));
      const reviewOf = (comment: DiffComment) => byId.get(comment.pull_request_review_id ?? 0);
      const reviews = allReviews
        .filter((review) => !isUnsent(review))
        .toSorted((a, b) => (a.submitted_at ?? '').localeCompare(b.submitted_at ?? ''));
      const comments = allComments.filter((it) => reviewOf(it)?.state !== 'PENDING').toSorted((a, b) => a.id - b.id);

      const version = createHash('sha256')
        .update(JSON.stringify([allReviews, allComments]))
        .digest('hex');
      const states: ThreadStates = comments.length > 0 ? await resolutions.of(number, version) : new Map();
      const everything = [...reviews, ...comments, ...conversation].map(({ id, user }) => ({ id, author: user }));
      const standingOf = await standingsIn(number, everything);

      const verdicts: Verdict[] = [];
      for (const verdict of standingVerdicts(reviews)) {
        const { author } = verdict;
        if (standingOf(author) !== 'writer') continue;
        // Being trusted is enough to object, but an approval takes write access. An App is no collaborator.
        const counts = verdict.verdict !== 'approved' || isOwn(author) || (await people.canWrite(author));
        if (counts) verdicts.push(verdict);
      }
      const said = [
        ...conversation.map(fromConversation),
        ...reviews.filter((review) => saysSomething(review, comments)).map(fromReview),
        ...comments.map((comment) => fromThread(comment, reviewOf(comment))),
      ];
      return {
        verdicts,
        remarks: said
          .toSorted((a, b) => a.at.localeCompare(b.at))
          .map((remark) => ({
            ...remark,
            standing: standingOf(remark.author),
            own: isOwn(remark.author),
            ...(isApp(remark.author) && { isBot: true }),
          })),
        threads: [...Map.groupBy(comments, threadIdOf)].flatMap(([id, all]) =>
          all[0] ? { id, resolved: all.some((it) => states.get(String(it.id))?.isResolved), ...placeOf(all[0]) } : [],
        ),
      };
    },
  };
}

function standingVerdicts(reviews: Review[]): Verdict[] {
  const verdicts = new Map<string, Verdict>();
  for (const { user: author, state, commit_id, submitted_at } of reviews) {
    const given = { author, sha: commit_id ?? '', at: submitted_at ?? undefined };
    if (state === 'APPROVED') verdicts.set(author, { ...given, verdict: 'approved' });
    if (state === 'CHANGES_REQUESTED') verdicts.set(author, { ...given, verdict: 'changesRequested' });
    if (state === 'DISMISSED') verdicts.delete(author);
  }
  return [...verdicts.values()];
}

function saysSomething({ id, state, body }: Review, comments: DiffComment[]): boolean {
  if (body.trim() !== '') return state !== 'DISMISSED';
  return state === 'CHANGES_REQUESTED' && !comments.some((it) => it.pull_request_review_id === id);
}

function fromReview({ id, user, body, state, submitted_at, html_url }: Review): Said {
  return { id: `review-${id}`, author: user, body, at: submitted_at ?? '', url: html_url, review: KINDS[state] };
}

/** These are numbered apart from the comments on the diff. */
function fromConversation({ id, user, body, created_at, html_url }: CommentReply): Said {
  return { id: `conversation-${id}`, commentId: String(id), author: user, body, at: created_at, url: html_url };
}

function fromThread(comment: DiffComment, review: Review | undefined): Said {
  const sent = review?.submitted_at ?? '';
  return {
    id: `comment-${comment.id}`,
    author: comment.user,
    body: comment.body,
    // It may have been drafted long before its review was sent.
    at: sent.localeCompare(comment.created_at) > 0 ? sent : comment.created_at,
    url: comment.html_url,
    review: KINDS[review?.state ?? ''],
    threadId: threadIdOf(comment),
  };
}

/** An outdated comment has only the lines that it was written on. */
function placeOf(comment: DiffComment): Omit<Thread, 'id' | 'resolved'> {
  if (comment.subject_type === 'file') return { file: comment.path };
  const [startLine, line] = comment.line
    ? [comment.start_line, comment.line]
    : [comment.original_start_line, comment.original_line];
  return {
    file: comment.path,
    startLine: startLine ?? undefined,
    line: line ?? undefined,
    hunk: comment.diff_hunk || undefined,
  };
}
