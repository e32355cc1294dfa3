import * as z from 'zod';
import { merge, runScheduledMerges } from '../merging.ts';
import { branchSha, commitAt, found, mergeMethodSchema, pullNumbered, statusStateSchema } from '../model.ts';
import { afterPush, openPull } from '../pulls.ts';
import { requestReviews, submitReview } from '../reviews.ts';
import { addStatus, reportJob } from '../statuses.ts';
import type { World } from '../world.ts';
import { actCommand, inRepository, login, onIssue } from './act-command.ts';

/** Commands use GitHub's words, so that one test can drive every forge. */
const REVIEW_STATES = {
  APPROVED: 'APPROVED',
  CHANGES_REQUESTED: 'REQUEST_CHANGES',
  COMMENTED: 'COMMENT',
  PENDING: 'PENDING',
} as const;

/** What people and CI do to commits. */
export function commitCommands(world: World) {
  return {
    /**
     * Commits `files` (null deletes one), even to a protected branch, and resolves to the SHA. The parent is `from`,
     * else the branch's head, else the default branch's. With `force`, `from` may rewrite history; null is no parent.
     */
    push: actCommand(
      world,
      inRepository.extend({
        branch: z.string(),
        files: z.record(z.string(), z.string().nullable()),
        message: z.string().default('Change files'),
        from: z.string().nullable().optional(),
        force: z.boolean().default(false),
      }),
      async (act, { branch, files, message, from, force }) => {
        const { repository, actor: author } = act;
        const head = branchSha(repository, branch);
        const parent = from === null ? undefined : (from === undefined && head) || (await commitAt(repository, from));
        if (head && parent !== head && !force) throw new Error(`Moving ${branch} to ${from} needs force`);
        const sha = await repository.git.commit({ ref: `refs/heads/${branch}`, parent, files, author, message });
        await afterPush(act);
        return sha;
      },
    ),

    deleteBranch: actCommand(world, inRepository.extend({ branch: z.string() }), async (act, { branch }) => {
      await act.repository.git.deleteRef(`refs/heads/${branch}`);
      await afterPush(act);
    }),

    /** A job of Actions on `ref`, a branch or a SHA. */
    setCheck: actCommand(
      world,
      inRepository.extend({
        ref: z.string(),
        name: z.string().default('test'),
        state: z.enum(['queued', 'in_progress', 'success', 'failure', 'cancelled']),
        log: z.string().optional(),
      }),
      async (act, { ref, ...job }) => {
        reportJob(act, { ...job, sha: await commitAt(act.repository, ref) });
        await runScheduledMerges(act);
      },
    ),

    setStatus: actCommand(
      world,
      inRepository.extend({
        ref: z.string(),
        context: z.string(),
        state: statusStateSchema,
        description: z.string().optional(),
        targetUrl: z.string().optional(),
      }),
      async (act, { ref, context, state, description, targetUrl }) => {
        addStatus(act, { context, state, description, targetUrl, sha: await commitAt(act.repository, ref) });
        await runScheduledMerges(act);
      },
    ),
  };
}

/** What people do to pull requests. */
export function pullCommands(world: World) {
  return {
    /** `branch` is "owner:branch" for a fork. Resolves to the number. */
    openPullRequest: actCommand(
      world,
      inRepository.extend({
        branch: z.string(),
        base: z.string().optional(),
        title: z.string().default('A change'),
        body: z.string().default(''),
        draft: z.boolean().default(false),
      }),
      async (act, { branch, base = act.repository.defaultBranch, title, body, draft }) =>
        (await openPull(act, { head: branch, base, title: draft ? `WIP: ${title}` : title, body })).number,
    ),

    requestReview: actCommand(world, onIssue.extend({ reviewers: login.array() }), (act, { number, reviewers }) =>
      requestReviews(act, pullNumbered(act.repository, number), reviewers),
    ),

    /** Reviews `sha`, by default the head. Each of `comments` starts a thread on the diff. */
    review: actCommand(
      world,
      onIssue.extend({
        state: z.enum(['APPROVED', 'CHANGES_REQUESTED', 'COMMENTED', 'PENDING']).default('COMMENTED'),
        body: z.string().default(''),
        sha: z.string().optional(),
        comments: z
          .strictObject({ path: z.string(), startLine: z.int().optional(), line: z.int().default(1), body: z.string() })
          .array()
          .default([]),
      }),
      async (act, { number, state, body, sha, comments }) => {
        const issue = pullNumbered(act.repository, number);
        const { review, threadIds } = await submitReview(
          act,
          issue,
          { state: REVIEW_STATES[state], body, sha },
          comments,
        );
        return { id: review.id, threadIds };
      },
    ),

    dismissReview: actCommand(world, onIssue.extend({ id: z.int() }), ({ repository }, { number, id }) => {
      found(pullNumbered(repository, number).pull.reviews.find((review) => review.id === id)).dismissed = true;
    }),

    resolveThread: actCommand(world, onIssue.extend({ threadId: z.int() }), ({ repository, actor }, input) => {
      const { diffComments } = pullNumbered(repository, input.number).pull;
      found(diffComments.find(({ id }) => id === input.threadId)).resolver = actor;
    }),

    mergePullRequest: actCommand(
      world,
      onIssue.extend({ method: mergeMethodSchema.default('squash'), bypassRules: z.boolean().default(false) }),
      (act, { number, ...options }) => merge(act, pullNumbered(act.repository, number), options),
    ),
  };
}
