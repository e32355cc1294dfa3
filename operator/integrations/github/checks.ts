import * as z from 'zod';
import { isServiceError, ServiceError } from '../../lib/http/service-error.ts';
import { clip } from '../../lib/text/clip.ts';
import type { Check, Forge } from '../../ports/forge.ts';
import { MAX_LOG_BYTES } from '../common/logs.ts';
import type { GitHubApi } from './api.ts';
import {
  asCheckRun,
  checkRunReply,
  checksOf,
  fromStatus,
  jobReply,
  statusReply,
  type WorkflowRun,
  workflowRunReply,
} from './check-results.ts';
import { type CiAccess, NEITHER_READABLE } from './ci-access.ts';

const MAX_DESCRIPTION = 140;

const checkRunsPage = z.object({ check_runs: checkRunReply.array() }).transform((page) => page.check_runs);
const workflowRunsPage = z.object({ workflow_runs: workflowRunReply.array() }).transform((page) => page.workflow_runs);
const jobsPage = z.object({ jobs: jobReply.array() }).transform((page) => page.jobs);
// The combined `state` is left unread: it is "pending" for ever where there are no statuses.
const statusesPage = z.object({ statuses: statusReply.array() }).transform((page) => page.statuses);
const outputReply = z.object({
  output: z.object({ title: z.string().nullable(), summary: z.string().nullable(), text: z.string().nullable() }),
});
const logReply = z.union([z.string(), z.instanceof(ArrayBuffer).transform((bytes) => Buffer.from(bytes).toString())]);

type CheckMethods = Pick<Forge, 'checks' | 'checkLog' | 'rerun' | 'setCommitStatus'>;

export function checkMethods(api: GitHubApi, access: CiAccess): CheckMethods {
  const { actions, checks, repos } = api.rest;
  const statuses = (ref: string) => api.list(repos.getCombinedStatusForRef, { ref }, statusesPage);

  async function workflowRuns(head_sha: string): Promise<WorkflowRun[]> {
    try {
      return await api.list(
        actions.listWorkflowRunsForRepo,
        { head_sha, exclude_pull_requests: true },
        workflowRunsPage,
      );
    } catch (error) {
      // An Enterprise Server need not have Actions. A repository that is lost fails the other reads.
      if (!isServiceError(error, 'NotFound')) throw error;
      return [];
    }
  }

  async function jobsOf(run: WorkflowRun) {
    const jobs = await api.list(actions.listJobsForWorkflowRun, { run_id: run.id, filter: 'latest' }, jobsPage);
    return jobs.map((job) => asCheckRun(job, run));
  }

  async function runsAndJobs(ref: string): Promise<Check[]> {
    const [runs, checkRuns] = await Promise.all([
      access.read('actions', () => workflowRuns(ref)),
      access.read('checks', () => api.list(checks.listForRef, { ref, filter: 'latest' }, checkRunsPage)),
    ]);
    if (checkRuns) return checksOf(runs ?? [], checkRuns);
    if (!runs) throw new ServiceError('Forbidden', NEITHER_READABLE);
    return checksOf(runs, (await Array.fromAsync(runs, jobsOf)).flat());
  }

  async function summaryOf(check_run_id: number): Promise<string> {
    const { output } = (await access.read('checks', () => api.call(checks.get, { check_run_id }, outputReply))) ?? {};
    return [output?.title, output?.summary, output?.text].filter(Boolean).join('\n\n');
  }

  async function jobLog(job_id: number): Promise<string> {
    try {
      return await api.call(actions.downloadJobLogsForWorkflowRun, { job_id }, logReply, { keepBytes: MAX_LOG_BYTES });
    } catch (error) {
      // Logs expire, need a permission of their own, and do not exist for a check run that a workflow step created.
      if (!isServiceError(error, 'NotFound', 'Forbidden')) throw error;
      return `${await summaryOf(job_id)}\n\nThe job's log could not be read. ${error.message}`.trim();
    }
  }

  return {
    async checks(sha) {
      const [ran, commitStatuses] = await Promise.all([runsAndJobs(sha), statuses(sha)]);
      return [...ran, ...commitStatuses.map((status) => fromStatus(status, sha))];
    },

    async checkLog(check) {
      const [kind, id = '', sha = ''] = check.id.split(':');
      if (kind === 'job') return jobLog(Number(id));
      if (kind === 'run') return summaryOf(Number(id));
      if (kind === 'workflow')
        return `The workflow ${check.name} failed outside any job, so it has no log. Most often its file, or one that it calls, is not valid. See ${check.url}`;
      const status = (await statuses(sha)).find(({ context }) => context === check.name);
      if (!status) throw new ServiceError('NotFound', `GitHub has no status ${check.name} on ${sha}`);
      return [status.description, status.target_url].filter(Boolean).join('\n');
    },

    async rerun(attempt) {
      const [run_id = 0, number] = attempt.split(':').map(Number);
      const isStillLast = async () => {
        const run = await api.call(actions.getWorkflowRun, { run_id }, workflowRunReply);
        return run.run_attempt === number && run.status === 'completed';
      };
      try {
        if (await isStillLast()) await api.send(actions.reRunWorkflowFailedJobs, { run_id });
      } catch (error) {
        // Somebody may have been quicker, which GitHub answers with a 403 too.
        if (!isServiceError(error, 'Forbidden') || (await isStillLast())) throw error;
      }
    },

    setCommitStatus(sha, { name, state, description }) {
      // GitHub refuses a description with a four-byte character, such as an emoji.
      const accepted = clip(description.replace(/[\u{10000}-\u{10ffff}]/gu, ''), MAX_DESCRIPTION);
      return api.send(repos.createCommitStatus, { sha, context: name, state, description: accepted });
    },
  };
}
