import { type GitRequest, type PushRules, serveGit } from '../kit/git-http.ts';
import type { Incoming, Outgoing } from '../kit/server.ts';
import { actsAsWriter, canSee, grants } from './access.ts';
import type { Repository, Token } from './model.ts';
import { afterPush } from './pushes.ts';
import type { World } from './world.ts';

const WORKFLOWS = {
  path: '.github/workflows',
  message: 'refusing to allow a GitHub App to create or update workflow `%s` without `workflows` permission',
};

export async function answerGit(world: World, request: Incoming, git: GitRequest): Promise<Outgoing> {
  const repository = world.findRepository(git.repository);
  const token = world.liveToken(git.token);
  const serve = (target: Repository) => serveGit(target.git, request, git.endpoint, pushRules(target, token));

  if (!git.token && !git.pushes && repository?.private === false) return serve(repository);
  if (!token) return refuse(401, 'Invalid username or token.', { 'www-authenticate': 'Basic realm="GitHub"' });
  if (!repository || !canSee(token, repository)) return refuse(404, 'Repository not found.');
  const allowed = git.pushes
    ? grants(token, 'contents', 'write') && actsAsWriter(token, repository)
    : grants(token, 'contents', 'read');
  if (!allowed) return refuse(403, 'Write access to repository not granted.');
  if (git.pushes && repository.archived) return refuse(403, 'This repository was archived so it is read-only.');
  if (git.endpoint !== 'git-receive-pack') return serve(repository);
  return world.change(repository, async () => {
    const reply = await serve(repository);
    await afterPush(world, repository, token.user);
    return reply;
  });
}

function pushRules(repository: Repository, token: Token | undefined): PushRules {
  return {
    protectedRefs: repository.rules.map((rule) => `refs/heads/${rule.branch ?? repository.defaultBranch}`),
    protectedMessage: 'error: GH006: Protected branch update failed for',
    guarded: token && grants(token, 'workflows', 'write') ? undefined : WORKFLOWS,
  };
}

function refuse(status: number, message: string, headers = {}): Outgoing {
  return { status, headers: { 'content-type': 'text/plain', ...headers }, body: Buffer.from(`${message}\n`) };
}
