import {
  ACTIONS_APP_ID,
  type CheckRun,
  type Repository,
  type Rule,
  type Status,
  timestamp,
  type WorkflowRun,
} from './model.ts';
import { checkLength, invalid } from './refusals.ts';
import type { World } from './world.ts';

const PASSING = ['success', 'neutral', 'skipped'];

/** Finishes or restarts a check. An unfinished run is updated; a finished one gets a successor. */
export function reportCheck(world: World, repository: Repository, report: Omit<CheckRun, 'id' | 'at'>): void {
  if (report.appId === ACTIONS_APP_ID) workflowRunOf(world, repository, report.sha, report.suite);
  const run = latestRuns(repository, report.sha).find((it) => keyOf(it) === keyOf(report));
  if (run && !isFinished(run)) Object.assign(run, report);
  else repository.checkRuns.push({ ...report, id: world.nextId(), at: timestamp() });
}

/** Made when it is first needed. Until told otherwise, each suite is a workflow of its own. */
export function workflowRunOf(world: World, repository: Repository, sha: string, suite: number): WorkflowRun {
  const known = repository.workflowRuns.find((run) => run.sha === sha && run.suite === suite);
  if (known) return known;
  const workflow = `.github/workflows/ci${suite === 1 ? '' : `-${suite}`}.yml`;
  const run = { id: world.nextId(), sha, suite, workflow, event: 'push', attempt: 1, startedAt: timestamp() };
  repository.workflowRuns.push(run);
  return run;
}

export function addStatus(world: World, repository: Repository, report: Omit<Status, 'id' | 'at'>): Status {
  const { description = '' } = report;
  checkLength('Status', 'description', description, 140);
  if (/[\u{10000}-\u{10ffff}]/u.test(description)) throw invalid('Status', "description doesn't accept 4-byte Unicode");
  const status = { ...report, id: world.nextId(), at: timestamp() };
  repository.statuses.push(status);
  return status;
}

export const isFinished = (run: CheckRun) => run.state !== 'queued' && run.state !== 'in_progress';

export function latestRuns(repository: Repository, sha: string): CheckRun[] {
  const runs = repository.checkRuns.filter((run) => run.sha === sha);
  return [...new Map(runs.map((run) => [keyOf(run), run])).values()];
}

export function latestStatuses(repository: Repository, sha: string): Status[] {
  const statuses = repository.statuses.filter((status) => status.sha === sha);
  return [...new Map(statuses.map((status) => [status.context.toLowerCase(), status])).values()];
}

export function allPass(repository: Repository, sha: string): boolean {
  return results(repository, sha).every((result) => PASSING.includes(result.state));
}

export function passes(repository: Repository, sha: string, { name, appId }: Rule['requiredChecks'][number]): boolean {
  const matching = results(repository, sha).filter((it) => it.name === name && (appId ?? it.appId) === it.appId);
  return PASSING.includes(matching.toSorted((a, b) => a.id - b.id).at(-1)?.state ?? '');
}

function results(repository: Repository, sha: string) {
  const statuses = latestStatuses(repository, sha).map((status) => ({ ...status, name: status.context }));
  return [...latestRuns(repository, sha), ...statuses];
}

const keyOf = (run: Pick<CheckRun, 'appId' | 'suite' | 'name'>) => `${run.appId} ${run.suite} ${run.name}`;
