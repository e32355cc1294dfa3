import * as z from 'zod';
import { path, type RestClient } from '../../lib/http/rest-client.ts';
import { isServiceError } from '../../lib/http/service-error.ts';
import { clip } from '../../lib/text/clip.ts';
import type { Check, Forge } from '../../ports/forge.ts';
import { MAX_LOG_BYTES } from '../common/logs.ts';
import type { GitLabApi } from './api.ts';
import { type Pipeline, pipelineReply, pipelinesOf } from './pipelines.ts';

const MAX_DESCRIPTION = 255;
/** The name of a pipeline as a whole. */
const PIPELINE = 'pipeline';
const MOVING = ['waiting_for_resource', 'preparing', 'waiting_for_callback', 'pending', 'running', 'scheduled'];
const SOURCES_OF_A_COMMIT = ['push', 'merge_request_event', 'parent_pipeline'];
const STATUS_STATES = { pending: 'pending', success: 'success', failure: 'failed', error: 'failed' };

const resultReply = z.object({
  id: z.number(),
  name: z.string(),
  status: z.string(),
  allow_failure: z.boolean().default(false),
});
const jobReply = resultReply.extend({ web_url: z.string(), downstream_pipeline: pipelineReply.nullish() });
const statusReply = resultReply.extend({
  pipeline_id: z.number(),
  description: z.string().nullish(),
  target_url: z.string().nullish(),
});

/** `order` grows with time. */
type Result = Omit<Check, 'state'> & { order: number; state: Check['state'] | 'ignored' };

export function checkMethods(api: GitLabApi): Pick<Forge, 'checks' | 'checkLog' | 'rerun' | 'setCommitStatus'> {
  return {
    async checks(sha) {
      const project = await api.project();
      const latest = await Promise.all(
        [...Map.groupBy(await pipelinesOf(project, sha), ({ ref }) => ref).values()].map(async (pipelines) => {
          const results = (await Promise.all(pipelines.map((pipeline) => resultsOf(project, pipeline)))).flat();
          // A pipeline of another source that skips a job does not answer for it.
          const rank = ({ state }: Result) => (state === 'skipped' ? 0 : 1);
          const ordered = results.toSorted((a, b) => rank(a) - rank(b) || a.order - b.order);
          return [...new Map(ordered.map((it) => [it.name, it])).values()];
        }),
      );
      return latest
        .flat()
        .flatMap(({ order: _, state, ...check }) => (state === 'ignored' ? [] : [{ ...check, state }]));
    },

    async checkLog(check) {
      const project = await api.project();
      const [kind, id = '', sha = ''] = check.id.split(':');
      if (kind === 'job') return project.text(path`/jobs/${id}/trace`, MAX_LOG_BYTES);
      if (kind === 'pipeline') {
        const { yaml_errors } = await project.get(
          path`/pipelines/${id}`,
          z.object({ yaml_errors: z.string().nullish() }),
        );
        return yaml_errors ?? `The pipeline has no jobs. See ${check.url}`;
      }
      if (kind === 'bridge') return `The downstream pipeline did not pass. See ${check.url}`;
      const status = (await statusesOf(project, sha)).find((it) => String(it.id) === id);
      return [status?.description, check.url].filter(Boolean).join('\n');
    },

    async rerun(attempt) {
      const project = await api.project();
      const [pipeline = '', job = ''] = attempt.split(':');
      // A job that has been retried is no longer listed.
      const isStillLast = async () =>
        (await project.list(path`/pipelines/${pipeline}/jobs`, jobReply.array())).some(({ id }) => String(id) === job);
      try {
        if (await isStillLast()) await project.send('POST', path`/jobs/${job}/retry`, {});
      } catch (error) {
        if (!isServiceError(error, 'Forbidden') || (await isStillLast())) throw error;
      }
    },

    // A status that joins no pipeline starts one, which GitLab then takes for the merge request's CI.
    async setCommitStatus(sha, { name, state, description }) {
      const project = await api.project();
      const pipelines = await pipelinesOf(project, sha);
      const joined = pipelines.find(({ source }) => source === 'merge_request_event') ?? pipelines[0];
      if (!joined && (await api.settings()).only_allow_merge_if_pipeline_succeeds) return;
      const status = { name, state: STATUS_STATES[state], description: clip(description, MAX_DESCRIPTION) };
      try {
        await project.send('POST', path`/statuses/${joined?.sha ?? sha}`, { ...status, pipeline_id: joined?.id });
      } catch (error) {
        const wasPending = isServiceError(error, 'Refused') && /cannot transition status/i.test(error.message);
        if (!wasPending || state !== 'pending') throw error;
      }
    },
  };
}

const statusesOf = (project: RestClient, sha: string) =>
  project.list(path`/repository/commits/${sha}/statuses`, statusReply.array());

/** Job by job, because the pipeline's own status also reflects the statuses that we post. */
async function resultsOf(project: RestClient, pipeline: Pipeline, prefix = ''): Promise<Result[]> {
  const at = path`/pipelines/${pipeline.id}`;
  const [jobs, bridges, statuses] = await Promise.all([
    project.list(`${at}/jobs`, jobReply.array()),
    project.list(`${at}/bridges`, jobReply.array()),
    statusesOf(project, pipeline.sha),
  ]);
  const own = [...jobs, ...bridges];
  const external = statuses.filter((it) => it.pipeline_id === pipeline.id && !own.some(({ id }) => id === it.id));
  const held =
    own.some((it) => it.status === 'manual' && !it.allow_failure) && !own.some((it) => MOVING.includes(it.status));
  const result = (it: z.infer<typeof resultReply>, id: string, url?: string | null): Result => ({
    id,
    order: it.id,
    name: prefix + it.name,
    state: stateOf(it, held),
    url: url ?? undefined,
  });
  const ofCi = {
    workflow: PIPELINE,
    ...(!SOURCES_OF_A_COMMIT.includes(pipeline.source ?? 'push') && { occasional: true }),
  };
  const attemptOf = ({ id, status }: (typeof jobs)[number]) =>
    status === 'failed' && { attempt: `${pipeline.id}:${id}` };
  const results: Result[] = [
    ...jobs.map((it) => ({ ...result(it, `job:${it.id}`, it.web_url), ...ofCi, ...attemptOf(it) })),
    ...bridges.map((it) => ({
      ...result(it, `bridge:${it.id}`, it.downstream_pipeline?.web_url ?? it.web_url),
      ...ofCi,
    })),
    ...external.map((it) => result(it, `status:${it.id}:${pipeline.sha}`, it.target_url)),
  ];
  // A configuration that does not parse gives a failed pipeline without jobs.
  if (own.length === 0 && pipeline.source !== 'external') {
    const whole = { ...pipeline, name: PIPELINE, allow_failure: false };
    results.push({ ...result(whole, `pipeline:${pipeline.id}`, pipeline.web_url), ...ofCi });
  }
  // By default a trigger job passes as soon as its child pipeline has been created.
  for (const { name, allow_failure, downstream_pipeline: child } of bridges) {
    if (allow_failure || child?.project_id !== pipeline.project_id) continue;
    results.push(...(await resultsOf(project, child, `${prefix}${name}/`)));
  }
  return results;
}

/** `held`: the pipeline waits for a person to start a job, so the jobs behind that one will not start either. */
function stateOf({ status, allow_failure }: z.infer<typeof resultReply>, held: boolean): Result['state'] {
  if (status === 'success') return 'passed';
  if (MOVING.includes(status) || (status === 'created' && !held)) return 'pending';
  if (status === 'skipped') return 'skipped';
  if (allow_failure) return 'ignored';
  return status === 'failed' ? 'failed' : 'inconclusive';
}
