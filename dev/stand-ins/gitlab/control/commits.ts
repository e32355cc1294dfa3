import * as z from 'zod';
import { branchSha, commitAt, type Pipeline } from '../model.ts';
import { addPipeline, addStatus, pipelineFor, reportJob } from '../pipelines.ts';
import { afterPush } from '../pushes.ts';
import type { Act, World } from '../world.ts';
import { inProject, projectCommand } from './project-command.ts';

/** The words that the other forges' stand-ins take, and two that only GitLab has. */
const STATUSES = {
  queued: 'pending',
  in_progress: 'running',
  success: 'success',
  failure: 'failed',
  cancelled: 'canceled',
  skipped: 'skipped',
  created: 'created',
  manual: 'manual',
};
const atRef = inProject.extend({ ref: z.string() });

/** What people and CI do to commits. */
export function commitCommands(world: World) {
  const pipelineAt = async (act: Act, ref: string) => pipelineFor(act, await commitAt(act.project, ref));
  return {
    /**
     * Commits `files` (null deletes one), even to a protected branch, and resolves to the SHA. The parent is `from`,
     * else the branch's head, else the default branch's. With `force`, `from` may rewrite history; null is no parent.
     */
    push: projectCommand(
      world,
      inProject.extend({
        branch: z.string(),
        files: z.record(z.string(), z.string().nullable()),
        message: z.string().default('Change files'),
        from: z.string().nullable().optional(),
        force: z.boolean().default(false),
      }),
      async (act, { branch, files, message, from, force }) => {
        const { project, user } = act;
        const head = branchSha(project, branch);
        const parent = from === null ? undefined : await commitAt(project, from ?? head ?? project.defaultBranch);
        if (head && parent !== head && !force) throw new Error(`Moving ${branch} to ${from} needs force`);
        const sha = await project.git.commit({
          ref: `refs/heads/${branch}`,
          parent,
          files,
          author: user.login,
          message,
        });
        await afterPush(act);
        return sha;
      },
    ),

    deleteBranch: projectCommand(world, inProject.extend({ branch: z.string() }), async (act, { branch }) => {
      await act.project.git.deleteRef(`refs/heads/${branch}`);
      await afterPush(act);
    }),

    /** A job in the pipeline for `ref`, a branch or a SHA, or in the child pipeline that the job `trigger` starts. */
    setCheck: projectCommand(
      world,
      atRef.extend({
        name: z.string().default('test'),
        state: z.enum(['queued', 'in_progress', 'success', 'failure', 'cancelled', 'skipped', 'created', 'manual']),
        /** How it ends when it is run again. By default as it did before. */
        onRerun: z.enum(['queued', 'in_progress', 'success', 'failure']).optional(),
        log: z.string().optional(),
        allowFailure: z.boolean().optional(),
        trigger: z.string().optional(),
      }),
      async (act, { ref, name, state, onRerun, log, allowFailure, trigger }) => {
        const parent = await pipelineAt(act, ref);
        const pipeline = trigger ? childOf(act, parent, trigger) : parent;
        reportJob(act, pipeline, {
          kind: 'build',
          name,
          status: STATUSES[state],
          onRetry: onRerun && STATUSES[onRerun],
          log,
          allowFailure,
        });
      },
    ),

    /** A pipeline whose configuration does not parse. */
    breakPipeline: projectCommand(world, atRef.extend({ error: z.string() }), async (act, { ref, error }) => {
      (await pipelineAt(act, ref)).yamlErrors = error;
    }),

    setStatus: projectCommand(
      world,
      atRef.extend({
        context: z.string(),
        state: z.enum(['pending', 'success', 'failure', 'error']),
        description: z.string().optional(),
        targetUrl: z.string().optional(),
      }),
      async (act, { ref, context: name, state, description, targetUrl }) => {
        const status = state === 'pending' || state === 'success' ? state : 'failed';
        addStatus(act, await commitAt(act.project, ref), { name, status, description, targetUrl });
      },
    ),
  };
}

/** A trigger job passes as soon as its child exists. */
function childOf(act: Act, parent: Pipeline, name: string): Pipeline {
  const known = parent.jobs.find((job) => job.name === name)?.child;
  if (known) return known;
  const child = addPipeline(act, { sha: parent.sha, ref: parent.ref, source: 'parent_pipeline' });
  reportJob(act, parent, { kind: 'bridge', name, status: 'success', child });
  return child;
}
