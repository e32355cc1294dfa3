import * as z from 'zod';
import type { Check } from '../../ports/forge.ts';

const outcome = z.object({ id: z.number(), status: z.string().nullable(), conclusion: z.string().nullable() });

export const jobReply = outcome.extend({ name: z.string(), html_url: z.string().nullable() });
export const checkRunReply = jobReply.extend({
  app: z.object({ id: z.number(), slug: z.string().optional() }).nullable(),
  check_suite: z.object({ id: z.number() }).nullable(),
});
export const workflowRunReply = outcome.extend({
  workflow_id: z.number(),
  path: z.string(),
  event: z.string(),
  head_branch: z.string().nullable(),
  check_suite_id: z.number().optional(),
  run_attempt: z.number().default(1),
  run_started_at: z.string().default(''),
  html_url: z.string(),
});
export const statusReply = z.object({
  id: z.number(),
  context: z.string(),
  state: z.string(),
  description: z.string().nullable(),
  target_url: z.string().nullable(),
  avatar_url: z.string().nullable(),
});

export type CheckRun = z.infer<typeof checkRunReply>;
export type WorkflowRun = z.infer<typeof workflowRunReply>;

const ACTIONS = 'github-actions';
/** An Enterprise Server has an id of its own for it, which a job does not tell. */
const ACTIONS_ON_GITHUB_COM = 15368;
const EVENTS_OF_A_COMMIT = ['push', 'pull_request', 'pull_request_target'];

const STATES: Record<string, Check['state']> = {
  pending: 'pending',
  success: 'passed',
  neutral: 'passed',
  skipped: 'skipped',
  failure: 'failed',
  error: 'failed',
  timed_out: 'failed',
  startup_failure: 'failed',
};

function stateOf({ status, conclusion }: z.infer<typeof outcome>): Check['state'] {
  if (status === 'action_required') return 'inconclusive';
  return status === 'completed' ? (STATES[conclusion ?? ''] ?? 'inconclusive') : 'pending';
}

/** A job of Actions is a check run under the same id. Its app's id is 0 where that is not known. */
export function asCheckRun(job: z.infer<typeof jobReply>, run: WorkflowRun): CheckRun {
  const id = run.html_url.startsWith('https://github.com/') ? ACTIONS_ON_GITHUB_COM : 0;
  return { ...job, app: { id, slug: ACTIONS }, check_suite: { id: suiteOf(run) } };
}

const suiteOf = (run: WorkflowRun) => run.check_suite_id ?? -run.id;

/** One account of a commit from its workflow runs, if those can be read, and its check runs. */
export function checksOf(runs: WorkflowRun[], checkRuns: CheckRun[]): Check[] {
  const bySuite = Map.groupBy(checkRuns, (it) => it.check_suite?.id);
  const jobsOf = (run: WorkflowRun) => bySuite.get(suiteOf(run)) ?? [];
  const standing = (jobs: CheckRun[]) => jobs.filter((job) => !isSuperseded(job, checkRuns));
  const series = Map.groupBy(runs.toSorted(newestFirst), (run) => `${run.workflow_id} ${run.event} ${run.head_branch}`);

  const ofWorkflows = [...series.values()].flatMap(([newest, ...older]) => {
    if (!newest) return [];
    // A run for a label or an edit often skips the tests. That takes nothing from what they proved before.
    const lastRan = (job: CheckRun) =>
      older.flatMap(jobsOf).find((it) => it.name === job.name && stateOf(it) !== 'skipped');
    const jobs = standing(jobsOf(newest)).map((job) => {
      const before = stateOf(job) === 'skipped' ? lastRan(job) : undefined;
      return before && ['passed', 'pending'].includes(stateOf(before)) ? before : job;
    });
    return [...jobs.map((job) => inWorkflow(newest, fromCheckRun(job))), ...wholeRun(newest, jobsOf(newest))];
  });
  const suites = new Set<number | undefined>(runs.map(suiteOf));
  return [...ofWorkflows, ...standing(checkRuns.filter((it) => !suites.has(it.check_suite?.id))).map(fromCheckRun)];
}

const newestFirst = (a: WorkflowRun, b: WorkflowRun) => b.run_started_at.localeCompare(a.run_started_at) || b.id - a.id;

/**
 * A run has no jobs when it fails to start or awaits approval, and none that is pending between a job and those that need
 * it. It then stands for itself.
 */
function wholeRun(run: WorkflowRun, jobs: CheckRun[]): Check[] {
  const state = stateOf(run);
  const has = (...states: Check['state'][]) => jobs.some((job) => states.includes(stateOf(job)));
  const isTold = {
    // Just after a re-run is asked for, the jobs of the last attempt are still listed.
    pending: has('pending') && !(run.run_attempt > 1 && has('failed')),
    failed: has('failed', 'inconclusive'),
    inconclusive: has('failed', 'inconclusive'),
    passed: jobs.length > 0,
    skipped: jobs.length > 0,
  }[state];
  if (isTold) return [];
  const check = { id: `workflow:${run.id}`, name: pathOf(run), url: run.html_url };
  return [{ ...inWorkflow(run, { ...check, state: state === 'passed' ? 'skipped' : state }), attempt: undefined }];
}

/** A run's name can be made anew for each commit. */
const pathOf = (run: WorkflowRun) => run.path.replace(/@.*/, '') || `workflow ${run.workflow_id}`;

function inWorkflow(run: WorkflowRun, check: Check): Check {
  const canRunAgain = check.state === 'failed' && ['failed', 'inconclusive'].includes(stateOf(run));
  return {
    ...check,
    workflow: pathOf(run),
    ...(!EVENTS_OF_A_COMMIT.includes(run.event) && { occasional: true }),
    ...(canRunAgain && { attempt: `${run.id}:${run.run_attempt}` }),
  };
}

/**
 * "Latest" is per check suite, so a check run that a newer one cancelled is still listed. Only those are dropped by name:
 * two workflows may each have a job of the same name, and the newer one's success must not hide the other's failure.
 */
function isSuperseded(run: CheckRun, runs: CheckRun[]): boolean {
  if (run.conclusion !== 'cancelled' && run.conclusion !== 'stale') return false;
  return runs.some((other) => other.id > run.id && other.name === run.name && other.app?.id === run.app?.id);
}

function fromCheckRun(run: CheckRun): Check {
  return {
    id: `${run.app?.slug === ACTIONS ? 'job' : 'run'}:${run.id}`,
    name: run.name,
    state: stateOf(run),
    source: run.app?.id ? String(run.app.id) : undefined,
    url: run.html_url ?? undefined,
  };
}

export function fromStatus(status: z.infer<typeof statusReply>, sha: string): Check {
  return {
    id: `status:${status.id}:${sha}`,
    name: status.context,
    state: STATES[status.state] ?? 'inconclusive',
    // A status names its app nowhere but in the address of the avatar, which GitHub itself fills in.
    source: /\/in\/(\d+)(\?|$)/.exec(status.avatar_url ?? '')?.[1],
    url: status.target_url ?? undefined,
  };
}
