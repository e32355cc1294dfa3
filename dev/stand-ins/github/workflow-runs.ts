import { Refusal } from '../kit/server.ts';
import { isFinished, latestRuns, reportCheck } from './checks.ts';
import { ACTIONS_APP_ID, type CheckRun, type Repository, timestamp, type WorkflowRun } from './model.ts';
import type { World } from './world.ts';

const FAILED = ['failure', 'timed_out', 'cancelled'];

export const jobsOf = (repository: Repository, { sha, suite }: WorkflowRun): CheckRun[] =>
  latestRuns(repository, sha).filter((run) => run.appId === ACTIONS_APP_ID && run.suite === suite);

/** Follows from its jobs, unless it has been set. */
export function stateOfRun(repository: Repository, run: WorkflowRun): NonNullable<WorkflowRun['state']> {
  if (run.state) return run.state;
  const jobs = jobsOf(repository, run);
  const has = (state: string) => jobs.some((job) => job.state === state);
  if (jobs.every(({ state }) => state === 'queued')) return 'queued';
  if (!jobs.every(isFinished)) return 'in_progress';
  if (has('failure') || has('timed_out')) return 'failure';
  if (has('cancelled')) return 'cancelled';
  return jobs.every(({ state }) => state === 'skipped') ? 'skipped' : 'success';
}

/** Each failed job gets a successor, which ends as its `onRerun` says or else as it did before. */
export function rerunFailedJobs(world: World, repository: Repository, run: WorkflowRun): void {
  const state = stateOfRun(repository, run);
  if (state === 'queued' || state === 'in_progress') throw new Refusal(403, 'This workflow is already running');
  const failed = jobsOf(repository, run).filter((job) => FAILED.includes(job.state));
  if (failed.length === 0) throw new Refusal(403, 'This workflow run cannot be retried');
  Object.assign(run, { attempt: run.attempt + 1, startedAt: timestamp(), state: undefined });
  for (const { onRerun, ...job } of failed) {
    const { id: _, at: __, ...report } = job;
    reportCheck(world, repository, { ...report, state: 'queued' });
    const finish = async () => reportCheck(world, repository, { ...report, state: onRerun ?? job.state });
    world.changeLater(repository, repository.ci?.delayMs ?? 0, finish);
  }
}
