import * as z from 'zod';
import { addNote, createIssue, record, update } from '../items.ts';
import { approve, DRAFT, leaveTrain, merge, openMergeRequest, requestReview, writeMerge } from '../merge-requests.ts';
import { found, isPaid, numbered } from '../model.ts';
import { followBranches } from '../pushes.ts';
import { quickActions } from '../quick-actions.ts';
import type { Act, World } from '../world.ts';
import { inProject, login, onItem, projectCommand } from './project-command.ts';

const triage = {
  labels: z.string().array().optional(),
  assignees: login.array().optional(),
  milestone: z.string().nullable().optional(),
};
const draft = inProject.extend({ body: z.string().default(''), ...triage });
/** Where an issue and a merge request share the number, the issue is meant unless `on` says otherwise. */
const onEither = onItem.extend({ on: z.enum(['issue', 'pullRequest']).optional() });
const addOrRemove = onEither.extend({ add: z.string().array().default([]), remove: z.string().array().default([]) });

function itemOf({ project }: Act, { number, on }: z.infer<typeof onEither>) {
  return numbered(
    [...(on === 'pullRequest' ? [] : project.issues), ...(on === 'issue' ? [] : project.mergeRequests)],
    number,
  );
}

/** What people do to issues and merge requests alike. */
export function itemCommands(world: World) {
  const users = (logins: string[]) => logins.map((name) => world.user(name));
  const open = (act: Act, input: z.infer<typeof draft> & { title: string }) =>
    createIssue(act, { ...input, assignees: input.assignees && users(input.assignees) }).iid;

  return {
    /** Resolves to the number. */
    createIssue: projectCommand(world, draft.extend({ title: z.string() }), open),

    createIssues: projectCommand(
      world,
      draft.extend({ count: z.int(), title: z.string().default('Issue') }),
      (act, input) =>
        Array.from({ length: input.count }, (_, n) => open(act, { ...input, title: `${input.title} ${n + 1}` })),
    ),

    /** Edits, closes or reopens. `labels` and `assignees` replace the set. */
    updateIssue: projectCommand(
      world,
      onEither.extend({
        title: z.string().optional(),
        body: z.string().optional(),
        state: z.enum(['open', 'closed']).optional(),
        draft: z.boolean().optional(),
        ...triage,
      }),
      async (act, { state, draft, assignees, ...input }) => {
        const item = itemOf(act, draft === undefined ? input : { ...input, on: 'pullRequest' });
        const title = draft === undefined ? input.title : (draft ? 'Draft: ' : '') + item.title.replace(DRAFT, '');
        update(act, item, {
          ...input,
          title,
          state: state === 'open' ? 'opened' : state,
          assignees: assignees && users(assignees),
        });
        if (item.kind === 'merge_request') await followBranches(act, item);
      },
    ),

    label: projectCommand(world, addOrRemove, (act, { add, remove, ...input }) => {
      const item = itemOf(act, input);
      update(act, item, { labels: [...item.labels.filter((label) => !remove.includes(label)), ...add] });
    }),

    assign: projectCommand(world, addOrRemove, (act, { add, remove, ...input }) => {
      const item = itemOf(act, input);
      update(act, item, { assignees: [...item.assignees.filter((it) => !remove.includes(it.login)), ...users(add)] });
    }),

    addBlocker: projectCommand(
      world,
      onItem.extend({ blocker: z.int(), blockerRepo: z.string().optional() }),
      (act, input) => {
        if (!isPaid(act.project)) throw new Error('The Free tier has no blocking links');
        const issue = numbered(act.project.issues, input.number);
        const project = world.project(input.blockerRepo ?? input.repo);
        issue.blockers.push({ project, issue: numbered(project.issues, input.blocker) });
        record(act, issue, `marked this issue as blocked by #${input.blocker}`);
      },
    ),

    /** Runs its quick actions. Resolves to the comment's id, which is also the id of the thread that a reply makes. */
    comment: projectCommand(
      world,
      onEither.extend({ body: z.string(), threadId: z.int().optional(), internal: z.boolean().optional() }),
      async (act, { body, threadId, internal, ...input }) => {
        const [item, actions] = [itemOf(act, input), quickActions(body)];
        const note = actions.text ? addNote(act, item, { body: actions.text, threadId, internal }) : undefined;
        await actions.run(act, item);
        return note?.id;
      },
    ),
  };
}

/** What people do to merge requests. */
export function mergeRequestCommands(world: World) {
  const requestOf = ({ project }: Act, { number }: { number: number }) => numbered(project.mergeRequests, number);
  const review = onItem.extend({
    state: z.enum(['APPROVED', 'CHANGES_REQUESTED', 'COMMENTED']).default('COMMENTED'),
    /** False: they review without being listed as a reviewer. */
    asReviewer: z.boolean().default(true),
    body: z.string().default(''),
    comments: z
      .strictObject({ path: z.string(), startLine: z.int().optional(), line: z.int().default(1), body: z.string() })
      .array()
      .default([]),
  });

  return {
    /** `branch` is "owner:branch" for a fork. Resolves to the number. */
    openPullRequest: projectCommand(
      world,
      inProject.extend({
        branch: z.string(),
        base: z.string().optional(),
        title: z.string().default('A change'),
        body: z.string().default(''),
        draft: z.boolean().default(false),
      }),
      async (act, { repo, base: baseBranch = act.project.defaultBranch, body, ...input }) => {
        const [branch = '', owner] = input.branch.split(':').reverse();
        const source = owner ? world.project(`${owner}/${repo.split('/').at(-1)}`) : act.project;
        const title = (input.draft ? 'Draft: ' : '') + input.title;
        return (await openMergeRequest(act, { source, branch, baseBranch, title, body })).iid;
      },
    ),

    requestReview: projectCommand(world, onItem.extend({ reviewers: login.array() }), (act, input) => {
      const request = requestOf(act, input);
      for (const name of input.reviewers) requestReview(act, request, world.user(name));
      update(act, request, {});
    }),

    /** GitLab keeps no review as such: it becomes threads, a comment, a reviewer's state and a system note. */
    review: projectCommand(world, review, (act, { state, body, comments, asReviewer, ...input }) => {
      const request = requestOf(act, input);
      const threadIds = comments.map(({ body, ...position }) => addNote(act, request, { body, position }).id);
      if (body) addNote(act, request, { body });
      if (state !== 'COMMENTED') request.approvals.delete(act.user);
      if (asReviewer) request.reviewers.set(act.user, state === 'CHANGES_REQUESTED' ? 'requested_changes' : 'reviewed');
      if (state === 'APPROVED') approve(act, request);
      else record(act, request, state === 'COMMENTED' ? 'left review comments' : 'requested changes');
      update(act, request, {});
      return { id: found(request.notes.at(-1)).id, threadIds };
    }),

    /** A comment in a review that is not sent. */
    draftComment: projectCommand(world, onItem.extend({ body: z.string() }), (act, input) => {
      requestOf(act, input).drafts.push({ author: act.user, body: input.body });
    }),

    /** Removes the reviewer, and their approval. */
    dismissReview: projectCommand(world, onItem.extend({ id: z.int() }), (act, input) => {
      const request = requestOf(act, input);
      const { author } = found(request.notes.find(({ id }) => id === input.id));
      request.reviewers.delete(author);
      request.approvals.delete(author);
      record(act, request, `removed review request for @${author.login}`);
      update(act, request, {});
    }),

    resolveThread: projectCommand(
      world,
      onItem.extend({ threadId: z.int(), resolved: z.boolean().default(true) }),
      (act, input) => {
        for (const note of requestOf(act, input).notes)
          if (note.threadId === input.threadId) note.resolved = input.resolved;
      },
    ),

    /** Shows this as `detailed_merge_status`, and refuses to merge, until it is called without one. */
    forceMergeStatus: projectCommand(world, onItem.extend({ status: z.string().optional() }), (act, input) => {
      requestOf(act, input).forcedStatus = input.status;
    }),

    mergePullRequest: projectCommand(
      world,
      onItem.extend({ method: z.enum(['merge', 'squash']).default('squash'), bypassRules: z.boolean().default(false) }),
      (act, input) =>
        (input.bypassRules ? writeMerge : merge)(act, requestOf(act, input), { squash: input.method === 'squash' }),
    ),

    /** Merges a merge request that is on the train or, with `pass: false`, drops it from there. */
    advanceQueue: projectCommand(world, onItem.extend({ pass: z.boolean().default(true) }), (act, input) => {
      if (!requestOf(act, input).car) throw new Error(`!${input.number} is not on the merge train`);
      return leaveTrain(act, requestOf(act, input), input.pass);
    }),
  };
}
