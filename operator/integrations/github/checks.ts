import * as z from 'zod';
import { isServiceError, ServiceError } from '../../lib/http/service-error.ts';
import { clip } from '../../lib/text/clip.ts';
import type { Check, Forge } from '../../ports/forge.ts';
import { MAX_LOG_BYTES } from '../common/logs.ts';
import type { GitHubApi } from './api.ts';

const MAX_DESCRIPTION = 140;

const runReply = z.object({
  id: z.number(),
  name: z.string(),
  status: z.string(),
  conclusion: z.string().nullable(),
  html_url: z.string().nullable(),
  app: z.object({ id: z.number(), slug: z.string().optional() }).nullable(),
  output: z.object({ title: z.string().nullable(), summary: z.string().nullable(), text: z.string().nullable() }),
});
const statusReply = z.object({
  id: z.number(),
  context: z.string(),
  state: z.string(),
  description: z.string().nullable(),
  target_url: z.string().nullable(),
  avatar_url: z.string().nullable(),
});
const runsPage = z.object({ check_runs: runReply.array() }).transform((page) => page.check_runs);
// The combined `state` is left unread: it is "pending" for ever where there are no statuses.
const statusesPage = z.object({ statuses: statusReply.array() }).transform((page) => page.statuses);
const logReply = z.union([z.string(), z.instanceof(ArrayBuffer).transform((bytes) => Buffer.from(bytes).toString())]);

type Run = z.infer<typeof runReply>;

const STATES: Record<string, Check['state']> = {
  pending: 'pending',
  success: 'passed',
  neutral: 'passed',
  skipped: 'passed',
  failure: 'failed',
  error: 'failed',
  timed_out: 'failed',
  startup_failure: 'failed',
};

export function checkMethods(api: GitHubApi): Pick<Forge, 'checks' | 'checkLog' | 'setCommitStatus'> {
  const statuses = (ref: string) => api.list(api.rest.repos.getCombinedStatusForRef, { ref }, statusesPage);

  async function runSummary(check_run_id: number): Promise<string> {
    const { output } = await api.call(api.rest.checks.get, { check_run_id }, runReply);
    return [output.title, output.summary, output.text].filter(Boolean).join('\n\n');
  }

  async function jobLog(job_id: number): Promise<string> {
    try {
      const handling = { keepBytes: MAX_LOG_BYTES };
      return await api.call(api.rest.actions.downloadJobLogsForWorkflowRun, { job_id }, logReply, handling);
    } catch (error) {
      // Logs expire, need a permission of their own, and do not exist for a check run that a workflow step created.
      if (!isServiceError(error, 'NotFound', 'Forbidden')) throw error;
      return `${await runSummary(job_id)}\n\nThe job's log could not be read. ${error.message}`.trim();
    }
  }

  async function log(check: Check): Promise<string> {
    const [kind, id = '', sha = ''] = check.id.split(':');
    if (kind === 'job') return jobLog(Number(id));
    if (kind === 'run') return runSummary(Number(id));
    const status = (await statuses(sha)).find(({ context }) => context === check.name);
    if (!status) throw new ServiceError('NotFound', `GitHub has no status ${check.name} on ${sha}`);
    return [status.description, status.target_url].filter(Boolean).join('\n');
  }

  return {
    async checks(sha) {
      const [runs, commitStatuses] = await Promise.all([
        api.list(api.rest.checks.listForRef, { ref: sha, filter: 'latest' }, runsPage),
        statuses(sha),
      ]);
      return [
        ...runs.filter((run) => !isSuperseded(run, runs)).map(fromRun),
        ...commitStatuses.map((status) => fromStatus(status, sha)),
      ];
    },

    checkLog: log,

    setCommitStatus(sha, { name, state, description }) {
      // GitHub refuses a description with a four-byte character, such as an emoji.
      const accepted = clip(description.replace(/[\u{10000}-\u{10ffff}]/gu, ''), MAX_DESCRIPTION);
      return api.send(api.rest.repos.createCommitStatus, { sha, context: name, state, description: accepted });
    },
  };
}

/**
 * "Latest" is per check suite, so a run that a newer one cancelled is still listed. Only those are dropped: two
 * workflows may each have a job of the same name, and the newer one's success must not hide the other's failure.
 */
function isSuperseded(run: Run, runs: Run[]): boolean {
  if (run.conclusion !== 'cancelled' && run.conclusion !== 'stale') return false;
  return runs.some((other) => other.id > run.id && other.name === run.name && other.app?.id === run.app?.id);
}

function fromRun(run: Run): Check {
  return {
    id: `${run.app?.slug === 'github-actions' ? 'job' : 'run'}:${run.id}`,
    name: run.name,
    state: run.status === 'completed' ? (STATES[run.conclusion ?? ''] ?? 'inconclusive') : 'pending',
    source: run.app ? String(run.app.id) : undefined,
    url: run.html_url ?? undefined,
  };
}

function fromStatus(status: z.infer<typeof statusReply>, sha: string): Check {
  return {
    id: `status:${status.id}:${sha}`,
    name: status.context,
    state: STATES[status.state] ?? 'inconclusive',
    // A status names its app nowhere but in the address of the avatar, which GitHub itself fills in.
    source: /\/in\/(\d+)(\?|$)/.exec(status.avatar_url ?? '')?.[1],
    url: status.target_url ?? undefined,
  };
}
