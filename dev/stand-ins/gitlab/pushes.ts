import { setTimeout as sleep } from 'node:timers/promises';
import { type GitRequest, serveGit } from '../kit/git-http.ts';
import type { Incoming, Outgoing } from '../kit/server.ts';
import { update } from './items.ts';
import { branchSha, DEVELOPER, levelOf, type MergeRequest, now, REPORTER } from './model.ts';
import { startCi } from './pipelines.ts';
import { announce } from './webhooks.ts';
import type { Act, World } from './world.ts';

const NO_COMMIT = '0'.repeat(40);

export async function answerGit(world: World, request: Incoming, git: GitRequest): Promise<Outgoing> {
  const token = world.liveToken(git.token);
  const project = world.projects.get(git.repository.toLowerCase());
  const scopes = ['api', 'write_repository', ...(git.pushes ? [] : ['read_repository'])];
  if (!token?.scopes.some((scope) => scopes.includes(scope))) return refuse(401, 'HTTP Basic: Access denied.');
  const { user } = token;
  if (!project?.members.has(user)) return refuse(404, 'The project you were looking for could not be found.');
  if (levelOf(project, user) < (git.pushes ? DEVELOPER : REPORTER) || (git.pushes && project.settings.archived)) {
    return refuse(403, `You are not allowed to ${git.pushes ? 'push' : 'download'} code in this project.`);
  }
  return world.change(project, async () => {
    const reply = await serveGit(project.git, request, git.endpoint, {
      protectedRefs: project.settings.protectedBranches.map((branch) => `refs/heads/${branch}`),
      protectedMessage: 'GitLab: You are not allowed to push code to protected branches on this project:',
    });
    if (git.endpoint === 'git-receive-pack') await afterPush({ world, project, user });
    return reply;
  });
}

function refuse(status: number, message: string): Outgoing {
  const headers = { 'content-type': 'text/plain', 'www-authenticate': 'Basic realm="GitLab"' };
  return { status, headers, body: Buffer.from(`${message}\n`) };
}

/** Catches up with git after anything has moved a ref: records it, starts CI, and updates merge requests. */
export async function afterPush(act: Act): Promise<void> {
  const { project, user } = act;
  const previous = project.refs;
  project.refs = await project.git.refs();
  for (const ref of new Set([...previous.keys(), ...project.refs.keys()])) {
    const [before, after] = [previous.get(ref), project.refs.get(ref)];
    if (before === after) continue;
    project.pushes.push({ ref, before, after, actor: user.login });
    if (!ref.startsWith('refs/heads/')) continue;
    announce(project, 'push', { ref, before: before ?? NO_COMMIT, after: after ?? NO_COMMIT });
    if (after) startCi(act, after);
  }
  for (const target of project.parent ? [project, project.parent] : [project]) {
    for (const request of target.mergeRequests) await followBranches({ ...act, project: target }, request);
  }
}

export async function followBranches(act: Act, request: MergeRequest): Promise<void> {
  if (request.state !== 'opened') return;
  const { world, project } = act;
  const headSha = branchSha(request.source, request.branch);
  const baseSha = branchSha(project, request.baseBranch);
  if (!headSha || !baseSha) return update(act, request, { state: 'closed' });
  if (baseSha !== request.baseSha) Object.assign(request, { baseSha, checked: false });
  if (headSha === request.headSha) return;
  const ref = `refs/merge-requests/${request.iid}/head`;
  if (request.source === project) project.git.setRef(ref, headSha);
  else await project.git.fetch(request.source.git.directory, `${headSha}:${ref}`);
  Object.assign(request, { headSha, checked: false, car: undefined });
  request.versions.push({ id: world.nextId(), sha: headSha, at: now() });
  update(act, request, {});
  // On GitLab, nobody reviews a version in the millisecond in which it was made.
  await sleep(2);
}
