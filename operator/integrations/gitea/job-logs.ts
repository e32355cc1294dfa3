import * as z from 'zod';
import { isServiceError, ServiceError } from '../../lib/http/service-error.ts';
import { type ForgejoApi, listOf } from './api.ts';
import { type RunClues, searchRun } from './run-search.ts';

/** Actions links a status to its run's number and the job's position in it. From Gitea 1.26 both are ids. */
export const JOB_LINK = /\/actions\/runs\/(\d+)\/jobs\/(\d+)$/;
const MAX_TASK_PAGES = 20;

const runsPage = z
  .object({ workflow_runs: listOf(z.object({ id: z.number(), html_url: z.string() })) })
  .transform((page) => page.workflow_runs);
const tasksPage = z
  .object({ workflow_runs: listOf(z.object({ id: z.number(), run_number: z.number() })) })
  .transform((page) => page.workflow_runs);
const forgejoJobs = listOf(z.object({ id: z.number(), name: z.string() }));
const giteaJob = z.object({ id: z.number(), run_id: z.number(), html_url: z.string() });
const giteaJobsPage = z.object({ jobs: listOf(giteaJob) }).transform((page) => page.jobs);

interface JobStatus {
  context: string;
  target_url: string;
}

/** Finds the log of the Actions job behind a commit status. */
export class JobLogs {
  readonly #api: ForgejoApi;
  #drift = 0;

  constructor(api: ForgejoApi) {
    this.#api = api;
  }

  /** Undefined for a status of another CI, or a server with no such API. Rejects with `NotFound` for a job that is lost. */
  async read(sha: string, status: JobStatus, bytes: number): Promise<string | undefined> {
    const api = this.#api;
    const [link, run, position] = JOB_LINK.exec(status.target_url) ?? [];
    const { product, jobLogs, pageCap: cap } = await api.server();
    if (!link || !jobLogs) return undefined;
    const runId = await this.#runId(sha, Number(run));
    const jobs = `${api.repo}/actions/runs/${runId}/jobs`;
    const job =
      product === 'Gitea'
        ? (await api.list(jobs, giteaJobsPage, {}, { cap })).find(({ html_url }) => html_url.endsWith(link))
        : (await api.get(jobs, forgejoJobs))
            .toSorted((a, b) => a.id - b.id)
            .find(({ name }, index) => index === Number(position) && status.context.includes(name));
    if (!job) throw new ServiceError('NotFound', `Run ${run} has no such job`);
    return api.text(`${api.repo}/actions/jobs/${job.id}/logs`, bytes);
  }

  async #runId(sha: string, runNumber: number): Promise<number> {
    const api = this.#api;
    const { product, pageCap: cap } = await api.server();
    try {
      const runs = await api.list(`${api.repo}/actions/runs`, runsPage, { head_sha: sha }, { cap });
      const run = runs.find(({ html_url }) => html_url.endsWith(`/actions/runs/${runNumber}`));
      if (!run) throw new ServiceError('NotFound', `Run ${runNumber} is gone`);
      return run.id;
    } catch (error) {
      if (product !== 'Gitea' || !isServiceError(error, 'Forbidden')) throw error;
    }
    const found = await searchRun(runNumber, cluesFrom(api, cap), this.#drift);
    if (!found)
      throw new ServiceError('NotFound', `Gitea lists runs only to owners, and run ${runNumber} was not found`);
    this.#drift = found.drift;
    return found.runId;
  }
}

function cluesFrom(api: ForgejoApi, cap: number): RunClues {
  const pages = api.pages(`${api.repo}/actions/tasks`, tasksPage, {}, { cap });
  const firstTasks = new Map<number, number>();
  let pagesRead = 0;
  let oldestOnLastPage = Number.POSITIVE_INFINITY;
  return {
    async job(id) {
      const job = await api.get(`${api.repo}/actions/jobs/${id}`, giteaJob).catch((error: unknown) => {
        if (!isServiceError(error, 'NotFound')) throw error;
      });
      return job ? { runId: job.run_id, runNumber: Number(JOB_LINK.exec(job.html_url)?.[1]) } : undefined;
    },

    // The newest come first, and a job that ran again has a later task too.
    async firstTask(runNumber) {
      while (pagesRead < MAX_TASK_PAGES && (!firstTasks.has(runNumber) || oldestOnLastPage >= runNumber)) {
        const { value: tasks, done } = await pages.next();
        if (done) break;
        pagesRead++;
        for (const task of tasks) firstTasks.set(task.run_number, task.id);
        oldestOnLastPage = tasks.at(-1)?.run_number ?? 0;
      }
      return firstTasks.get(runNumber);
    },
  };
}

/** Why this account cannot read the logs of a repository that has Actions, if so. */
export async function logsUnreadable(api: ForgejoApi): Promise<string | undefined> {
  const { product, jobLogs } = await api.server();
  if (!jobLogs) return undefined;
  try {
    await api.get(`${api.repo}/actions/${product === 'Gitea' ? 'tasks' : 'runs'}`, z.unknown(), { limit: 1 });
    return undefined;
  } catch (error) {
    if (!isServiceError(error, 'Forbidden', 'NotFound')) throw error;
  }
  const { has_actions } = await api.get(api.repo, z.object({ has_actions: z.boolean().default(false) }));
  return has_actions ? `${product} does not show Actions to the account. Give its team Read on Actions.` : undefined;
}
