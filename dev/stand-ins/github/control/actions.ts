import * as z from 'zod';
import { addStatus, reportCheck, workflowRunOf } from '../checks.ts';
import { leaveQueue, merge } from '../merging.ts';
import {
  ACTIONS_APP_ID,
  branchSha,
  conclusionSchema,
  mergeMethodSchema,
  statusStateSchema,
  threadsOf,
  timestamp,
} from '../model.ts';
import { addReview, openPull, pullNumbered, startThread, withHunks } from '../pulls.ts';
import { afterPush } from '../pushes.ts';
import { found } from '../refusals.ts';
import type { World } from '../world.ts';
import { commitAt, inRepository, login, onIssue, repositoryCommand } from './repository-command.ts';

const diffComment = z.strictObject({
  path: z.string(),
  startLine: z.int().optional(),
  line: z.int().default(1),
  body: z.string(),
});
const checkState = z.enum(['queued', 'in_progress', ...conclusionSchema.options]);

/** What people and CI do to commits. */
export function commitCommands(world: World) {
  return {
    /**
     * Commits `files` (null deletes one), even to a protected branch, and resolves to the SHA. The parent is `from`,
     * else the branch's head, else the default branch's. With `force`, `from` may rewrite history; null is no parent.
     */
    push: repositoryCommand(
      world,
      inRepository.extend({
        as: login,
        branch: z.string(),
        files: z.record(z.string(), z.string().nullable()),
        message: z.string().default('Change files'),
        from: z.string().nullable().optional(),
        force: z.boolean().default(false),
      }),
      async (repository, { as, branch, files, message, from, force }) => {
        const head = branchSha(repository, branch);
        const parent = from === null ? undefined : await commitAt(repository, from ?? head ?? repository.defaultBranch);
        if (head && parent !== head && !force) throw new Error(`Moving ${branch} to ${from} needs force`);
        const sha = await repository.git.commit({ ref: `refs/heads/${branch}`, parent, files, author: as, message });
        await afterPush(world, repository, world.user(as));
        return sha;
      },
    ),

    deleteBranch: repositoryCommand(
      world,
      inRepository.extend({ as: login, branch: z.string() }),
      async (repository, input) => {
        await repository.git.deleteRef(`refs/heads/${input.branch}`);
        await afterPush(world, repository, world.user(input.as));
      },
    ),

    /** A check run on `ref`, a branch or a SHA. Only GitHub Actions, the default app, has a `log`. */
    setCheck: repositoryCommand(
      world,
      inRepository.extend({
        ref: z.string(),
        name: z.string().default('test'),
        state: checkState,
        /** How it ends when it is run again. By default as it did before. */
        onRerun: checkState.optional(),
        log: z.string().optional(),
        summary: z.string().optional(),
        appId: z.int().default(ACTIONS_APP_ID),
        suite: z.int().default(1),
      }),
      async (repository, { repo: _, ref, ...run }) =>
        reportCheck(world, repository, { ...run, sha: await commitAt(repository, ref) }),
    ),

    /** The run whose jobs are the checks of `suite`. It need have none. Without a `state`, its jobs tell that. */
    setWorkflowRun: repositoryCommand(
      world,
      inRepository.extend({
        ref: z.string(),
        suite: z.int().default(1),
        workflow: z.string().optional(),
        event: z.string().optional(),
        state: z.enum([...checkState.options, 'startup_failure']).optional(),
      }),
      async (repository, { repo: _, ref, suite, state, ...fields }) => {
        Object.assign(workflowRunOf(world, repository, await commitAt(repository, ref), suite), fields, { state });
      },
    ),

    setStatus: repositoryCommand(
      world,
      inRepository.extend({
        ref: z.string(),
        context: z.string(),
        state: statusStateSchema,
        description: z.string().optional(),
        targetUrl: z.string().optional(),
        appId: z.int().optional(),
      }),
      async (repository, { repo: _, ref, ...status }) => {
        addStatus(world, repository, { ...status, sha: await commitAt(repository, ref), creator: repository.owner });
      },
    ),
  };
}

/** What people do to pull requests. */
export function pullCommands(world: World) {
  return {
    /** `branch` is "owner:branch" for a fork. Resolves to the number. */
    openPullRequest: repositoryCommand(
      world,
      inRepository.extend({
        as: login,
        branch: z.string(),
        base: z.string().optional(),
        title: z.string().default('A change'),
        body: z.string().default(''),
        draft: z.boolean().default(false),
      }),
      async (repository, { as, branch, base = repository.defaultBranch, ...rest }) =>
        (await openPull(world, repository, world.user(as), { ...rest, head: branch, base })).number,
    ),

    /** Reviews `sha`, by default the head. Each of `comments` starts a thread on the diff. */
    review: repositoryCommand(
      world,
      onIssue.extend({
        as: login,
        state: z.enum(['APPROVED', 'CHANGES_REQUESTED', 'COMMENTED', 'PENDING']).default('COMMENTED'),
        body: z.string().default(''),
        sha: z.string().optional(),
        comments: diffComment.array().default([]),
      }),
      async (repository, { number, as, comments, ...fields }) => {
        const issue = pullNumbered(repository, number);
        const placed = await withHunks(repository, issue, comments, fields.sha);
        const review = addReview(world, issue, { ...fields, author: world.user(as) });
        return { id: review.id, threadIds: placed.map((comment) => startThread(world, issue, review, comment).id) };
      },
    ),

    dismissReview: repositoryCommand(world, onIssue.extend({ id: z.int() }), (repository, { number, id }) => {
      const issue = pullNumbered(repository, number);
      found(issue.pull.reviews.find((review) => review.id === id)).state = 'DISMISSED';
      issue.updatedAt = timestamp();
    }),

    /** Changes nothing in the comments that REST shows. `resolved: false` reopens it. */
    resolveThread: repositoryCommand(
      world,
      onIssue.extend({ threadId: z.int(), resolved: z.boolean().default(true) }),
      (repository, { number, threadId, resolved }) => {
        const first = found(threadsOf(pullNumbered(repository, number)).find((it) => it.threadId === threadId));
        first.resolvedBy = resolved ? repository.owner : undefined;
      },
    ),

    /** As after a push that has changed its lines. */
    outdateThread: repositoryCommand(world, onIssue.extend({ threadId: z.int() }), (repository, input) => {
      const { diffComments } = pullNumbered(repository, input.number).pull;
      for (const comment of diffComments) if (comment.threadId === input.threadId) comment.outdated = true;
    }),

    mergePullRequest: repositoryCommand(
      world,
      onIssue.extend({
        as: login,
        method: mergeMethodSchema.default('squash'),
        bypassRules: z.boolean().default(false),
      }),
      (repository, { number, as, ...options }) =>
        merge(world, repository, pullNumbered(repository, number), world.user(as), options),
    ),

    /** Merges a queued pull request or, with `pass: false`, throws it out of the queue. */
    advanceQueue: repositoryCommand(world, onIssue.extend({ pass: z.boolean().default(true) }), (repository, input) => {
      const issue = pullNumbered(repository, input.number);
      if (!issue.pull.queuedBy) throw new Error(`#${input.number} is not in the merge queue`);
      return leaveQueue(world, repository, issue, input.pass);
    }),
  };
}
