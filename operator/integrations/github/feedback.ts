import { createHash } from 'node:crypto';
import * as z from 'zod';
import { Memo } from '../../lib/http/memo.ts';
import { ServiceError } from '../../lib/http/service-error.ts';
import type { Feedback, Remark } from '../../ports/feedback.ts';
import type { Forge } from '../../ports/forge.ts';
import type { GitHubApi } from './api.ts';
import { type DiffComment, diffComments, threadIdOf } from './discussions.ts';
import { loginOf, type People } from './people.ts';

/** Resolving a thread shows nowhere in REST, so without another change it takes up to this long to be noticed. */
const RESOLUTION_MAX_AGE = 15 * 60_000;
const MAX_THREAD_PAGES = 50;

const THREADS = `query Threads($owner: String!, $name: String!, $number: Int!, $after: String) {
  repository(owner: $owner, name: $name) {
    pullRequest(number: $number) {
      reviewThreads(first: 100, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes { isResolved comments(first: 1) { nodes { fullDatabaseId } } }
      }
    }
  }
}`;

const threadsPage = z.object({
  pageInfo: z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullable() }),
  nodes: z
    .object({
      isResolved: z.boolean(),
      comments: z.object({ nodes: z.object({ fullDatabaseId: z.string() }).array() }),
    })
    .array(),
});
const threadsReply = z
  .object({ repository: z.object({ pullRequest: z.object({ reviewThreads: threadsPage }) }) })
  .transform((data) => data.repository.pullRequest.reviewThreads);
const reviewReply = z.object({
  id: z.number(),
  user: loginOf,
  state: z.string(),
  body: z.string(),
  commit_id: z.string().nullable(),
  submitted_at: z.string().nullish(),
});

type Review = z.infer<typeof reviewReply>;
type DatedRemark = Omit<Remark, 'own' | 'standing'> & { file?: string; line?: number };

export function feedbackMethods(api: GitHubApi, people: People): Pick<Forge, 'feedback'> {
  const resolutions = new Memo<Set<string>>(RESOLUTION_MAX_AGE);

  return {
    async feedback(number) {
      const [allReviews, allComments, isOwn] = await Promise.all([
        api.list(api.rest.pulls.listReviews, { pull_number: number }, reviewReply.array()),
        diffComments(api, number),
        people.ownTest(),
      ]);
      const writers = new Set<string>();
      for (const login of new Set([...allReviews, ...allComments].map(({ user }) => user))) {
        // An App is no collaborator, although it can write.
        if (isOwn(login) || (await people.canWrite(login))) writers.add(login);
      }
      // With a personal token, the person's own unsent review is listed too.
      const unsent = new Set(allReviews.filter(({ state }) => state === 'PENDING').map(({ id }) => id));
      const reviews = allReviews
        .filter(({ id, user }) => writers.has(user) && !unsent.has(id))
        .toSorted((a, b) => (a.submitted_at ?? '').localeCompare(b.submitted_at ?? ''));
      const comments = allComments.filter((it) => writers.has(it.user) && !unsent.has(it.pull_request_review_id ?? 0));

      const version = createHash('sha256')
        .update(JSON.stringify([allReviews, allComments]))
        .digest('hex');
      const resolved =
        comments.length === 0
          ? new Set<string>()
          : await resolutions.get(String(number), () => resolvedComments(api, number), version);
      const resolvedThreads = new Set(allComments.filter(({ id }) => resolved.has(String(id))).map(threadIdOf));
      const remarks = [
        ...reviews.filter((review) => saysSomething(review, comments)).map(fromReview),
        ...comments.filter((comment) => !resolvedThreads.has(threadIdOf(comment))).map(fromComment),
      ];
      return {
        verdicts: standingVerdicts(reviews),
        remarks: remarks
          .toSorted((a, b) => a.at.localeCompare(b.at))
          .map((remark) => ({ ...remark, standing: 'writer', own: isOwn(remark.author) })),
        threads: [],
      };
    },
  };
}

/** The id of the first comment of each resolved thread. */
async function resolvedComments(api: GitHubApi, number: number): Promise<Set<string>> {
  const ids = new Set<string>();
  let after: string | null = null;
  for (let page = 0; page < MAX_THREAD_PAGES; page++) {
    const variables: Record<string, unknown> = { owner: api.owner, name: api.name, number, after };
    const { nodes, pageInfo } = await api.graphql(THREADS, variables, threadsReply);
    for (const { isResolved, comments } of nodes) {
      if (isResolved && comments.nodes[0]) ids.add(comments.nodes[0].fullDatabaseId);
    }
    if (!pageInfo.hasNextPage) return ids;
    after = pageInfo.endCursor;
  }
  throw new ServiceError('Unavailable', `Pull request #${number} has too many review threads to read`);
}

function standingVerdicts(reviews: Review[]): Feedback['verdicts'] {
  const verdicts = new Map<string, Feedback['verdicts'][number]>();
  for (const { user: author, state, commit_id } of reviews) {
    const sha = commit_id ?? '';
    if (state === 'APPROVED') verdicts.set(author, { author, verdict: 'approved', sha });
    if (state === 'CHANGES_REQUESTED') verdicts.set(author, { author, verdict: 'changesRequested', sha });
    if (state === 'DISMISSED') verdicts.delete(author);
  }
  return [...verdicts.values()];
}

function saysSomething({ id, state, body }: Review, comments: DiffComment[]): boolean {
  const hasText = body.trim() !== '';
  if (state === 'COMMENTED') return hasText;
  return state === 'CHANGES_REQUESTED' && (hasText || !comments.some((it) => it.pull_request_review_id === id));
}

function fromReview(review: Review): DatedRemark {
  return { id: `review-${review.id}`, author: review.user, body: review.body, at: review.submitted_at ?? '' };
}

function fromComment(comment: DiffComment): DatedRemark {
  return {
    id: `comment-${comment.id}`,
    author: comment.user,
    body: comment.body,
    file: comment.path,
    line: comment.line ?? comment.original_line ?? undefined,
    threadId: threadIdOf(comment),
    at: comment.created_at,
  };
}
