import { isFinished } from '../checks.ts';
import type { CheckRun, WorkflowRun } from '../model.ts';
import { found } from '../refusals.ts';
import { jobsOf, rerunFailedJobs, stateOfRun } from '../workflow-runs.ts';
import { created, ok, type Place, paged, type RepositoryCall, repositoryRoute, requireWriter } from './route.ts';
import { minimalRepositoryShape } from './shapes.ts';

const RUN_LINKS = ['jobs', 'logs', 'artifacts', 'cancel', 'rerun'];

export const workflowRunRoutes = [
  repositoryRoute('GET /actions/runs', ['actions'], (call) => {
    const runs = call.repository.workflowRuns.filter(({ sha }) => sha === (call.query.get('head_sha') ?? sha));
    return paged(call, runs.toReversed(), (page) => ({
      total_count: runs.length,
      workflow_runs: page.map((run) => workflowRunShape(call, run)),
    }));
  }),

  repositoryRoute('GET /actions/runs/{run_id}', ['actions'], (call) => ok(workflowRunShape(call, runOf(call)))),

  repositoryRoute('GET /actions/runs/{run_id}/jobs', ['actions'], (call) => {
    const run = runOf(call);
    const jobs = jobsOf(call.repository, run);
    return paged(call, jobs, (page) => ({
      total_count: jobs.length,
      jobs: page.map((job) => jobShape(call, run, job)),
    }));
  }),

  repositoryRoute('POST /actions/runs/{run_id}/rerun-failed-jobs', ['actions'], (call) => {
    requireWriter(call);
    rerunFailedJobs(call.world, call.repository, runOf(call));
    return created({});
  }),
];

const runOf = ({ repository, params }: RepositoryCall) =>
  found(repository.workflowRuns.find(({ id }) => String(id) === params.run_id));

function workflowRunShape(place: Place, run: WorkflowRun) {
  const { api, web, repository } = place;
  const state = stateOfRun(repository, run);
  const finished = state !== 'queued' && state !== 'in_progress';
  const url = `${api}/actions/runs/${run.id}`;
  const workflowId = repository.workflowRuns.findIndex(({ workflow }) => workflow === run.workflow) + 1;
  return {
    ...{ id: run.id, node_id: `WFR_${run.id}`, name: run.workflow, display_title: run.workflow, path: run.workflow },
    ...{ head_sha: run.sha, head_branch: null, head_commit: null, event: run.event, pull_requests: [] },
    ...{ status: finished ? 'completed' : state, conclusion: finished ? state : null },
    ...{ run_number: repository.workflowRuns.indexOf(run) + 1, run_attempt: run.attempt },
    ...{ workflow_id: workflowId, workflow_url: `${api}/actions/workflows/${workflowId}` },
    ...{ check_suite_id: run.suite, check_suite_url: `${api}/check-suites/${run.suite}` },
    ...{ created_at: run.startedAt, updated_at: run.startedAt, run_started_at: run.startedAt },
    ...{ url, html_url: `${web}/actions/runs/${run.id}` },
    ...Object.fromEntries(RUN_LINKS.map((name) => [`${name}_url`, `${url}/${name}`])),
    ...{ repository: minimalRepositoryShape(place), head_repository: minimalRepositoryShape(place) },
  };
}

function jobShape({ api, web }: Place, run: WorkflowRun, job: CheckRun) {
  const finished = isFinished(job);
  return {
    ...{ id: job.id, node_id: `CR_${job.id}`, name: job.name, head_sha: job.sha, head_branch: null, labels: [] },
    ...{
      run_id: run.id,
      run_url: `${api}/actions/runs/${run.id}`,
      run_attempt: run.attempt,
      workflow_name: run.workflow,
    },
    ...{ status: finished ? 'completed' : job.state, conclusion: finished ? job.state : null },
    ...{ created_at: job.at, started_at: job.at, completed_at: finished ? job.at : null },
    ...{ url: `${api}/actions/jobs/${job.id}`, check_run_url: `${api}/check-runs/${job.id}` },
    html_url: `${web}/actions/runs/${run.id}/job/${job.id}`,
    ...{ runner_id: null, runner_name: null, runner_group_id: null, runner_group_name: null },
  };
}
