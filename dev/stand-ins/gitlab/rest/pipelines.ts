import * as z from 'zod';
import { commitAt, DEVELOPER, found, type Job, type Pipeline, REPORTER } from '../model.ts';
import { addStatus, currentJobs, listedPipelines, pipelineStatus, retryJob } from '../pipelines.ts';
import { created, need, ok, type ProjectCall, page, param, type Routes, sorted, webUrl } from './route.ts';

const statusSchema = z.strictObject({
  name: z.string().default('default'),
  state: z.enum(['pending', 'running', 'success', 'failed', 'canceled']),
  description: z.string().optional(),
  pipeline_id: z.int().optional(),
});

export function pipelineShape(call: ProjectCall, pipeline: Pipeline) {
  const { id, sha, ref, source } = pipeline;
  const web_url = webUrl(call, `/-/pipelines/${id}`);
  return { id, project_id: call.project.id, sha, ref, source, status: pipelineStatus(pipeline), web_url };
}

const resultShape = ({ id, name, status, allowFailure = false }: Job) => ({
  id,
  name,
  status,
  allow_failure: allowFailure,
});
const pipelineOf = ({ project, params }: ProjectCall) =>
  found(project.pipelines.find(({ id }) => id === Number(params.pipeline_id)));

function jobsOfKind(call: ProjectCall, kind: Job['kind']) {
  const jobs = currentJobs(pipelineOf(call)).filter((job) => job.kind === kind);
  return page(call, jobs.toReversed(), (job) => ({
    ...resultShape(job),
    web_url: webUrl(call, `/-/jobs/${job.id}`),
    downstream_pipeline: job.child && pipelineShape(call, job.child),
  }));
}

export const pipelineRoutes: Routes = {
  'GET /pipelines': (call) => {
    need(call, REPORTER);
    const pipelines = listedPipelines(call.project).filter(({ sha }) => sha === (param(call, 'sha') ?? sha));
    return page(call, sorted(call, pipelines), (pipeline) => pipelineShape(call, pipeline));
  },
  'GET /pipelines/{pipeline_id}': (call) =>
    ok({ ...pipelineShape(call, pipelineOf(call)), yaml_errors: pipelineOf(call).yamlErrors ?? null }),
  'GET /pipelines/{pipeline_id}/jobs': (call) => jobsOfKind(call, 'build'),
  'GET /pipelines/{pipeline_id}/bridges': (call) => jobsOfKind(call, 'bridge'),

  'GET /jobs/{job_id}/trace': ({ project, params }) => {
    const job = project.pipelines
      .flatMap(({ jobs }) => jobs)
      .find(({ id, kind }) => kind === 'build' && id === Number(params.job_id));
    return { status: 200, headers: { 'content-type': 'text/plain' }, body: Buffer.from(found(job).log ?? '') };
  },

  'POST /jobs/{job_id}/retry': (call) => {
    need(call, DEVELOPER);
    const isMeant = ({ id, kind }: Job) => kind === 'build' && id === Number(call.params.job_id);
    const pipeline = found(call.project.pipelines.find(({ jobs }) => jobs.some(isMeant)));
    return created(resultShape(retryJob(call, pipeline, found(pipeline.jobs.find(isMeant)))));
  },

  // Jobs are listed here too.
  'GET /repository/commits/{sha}/statuses': async (call) => {
    const sha = await commitAt(call.project, call.params.sha ?? '');
    const statuses = listedPipelines(call.project)
      .filter((pipeline) => pipeline.sha === sha)
      .flatMap((pipeline) => currentJobs(pipeline).map((job) => ({ job, pipeline })));
    return page(call, statuses, ({ job, pipeline }) => ({
      ...resultShape(job),
      pipeline_id: pipeline.id,
      description: job.description ?? null,
      target_url: job.targetUrl ?? null,
    }));
  },

  'POST /statuses/{sha}': async (call) => {
    need(call, DEVELOPER);
    const { state, pipeline_id, ...text } = call.body(statusSchema);
    const sha = await commitAt(call.project, call.params.sha ?? '');
    return created(resultShape(addStatus(call, sha, { ...text, status: state }, pipeline_id)));
  },
};
