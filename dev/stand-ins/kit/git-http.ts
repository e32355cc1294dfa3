import { runGit } from './git-process.ts';
import type { GitRepository } from './git-repository.ts';
import type { Incoming, Outgoing } from './server.ts';

export interface GitRequest {
  /** "acme/shop", with or without ".git" in the URL. */
  repository: string;
  endpoint: string;
  pushes: boolean;
  /** The password of Basic authentication, or the user name if there is no password. */
  token: string | undefined;
}

export interface PushRules {
  /** Full names of refs that no push may touch, and the forge's words for that. */
  protectedRefs: string[];
  protectedMessage: string;
  /**
   * A folder in which a push may bring a file only as some branch has it. A new branch is compared with the default one,
   * so it is refused for being behind too. `message` has %s for the file.
   */
  guarded?: { path: string; message: string };
}

/** Undefined unless this is git's smart HTTP protocol. */
export function parseGitRequest({ url, headers }: Incoming): GitRequest | undefined {
  const match = /^\/(.+?)(?:\.git)?\/(info\/refs|git-upload-pack|git-receive-pack)$/.exec(url.pathname);
  const [, repository, endpoint] = match ?? [];
  if (!repository || !endpoint) return undefined;
  const basic = /^basic (.+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
  const [user, password] = Buffer.from(basic, 'base64').toString().split(':');
  const pushes = endpoint === 'git-receive-pack' || url.searchParams.getAll('service').includes('git-receive-pack');
  return { repository, endpoint, pushes, token: password || user || undefined };
}

/** Answers through `git http-backend`. The caller has decided that the request is allowed. */
export async function serveGit(
  git: Pick<GitRepository, 'directory' | 'forgetRefs'>,
  request: Incoming,
  endpoint: string,
  rules: PushRules,
): Promise<Outgoing> {
  const env = {
    GIT_PROJECT_ROOT: git.directory,
    GIT_HTTP_EXPORT_ALL: '1',
    GIT_PROTOCOL: String(request.headers['git-protocol'] ?? ''),
    PATH_INFO: `/${endpoint}`,
    REQUEST_METHOD: request.method,
    QUERY_STRING: request.url.search.slice(1),
    CONTENT_TYPE: request.headers['content-type'] ?? '',
    CONTENT_LENGTH: String(request.body.length),
    HTTP_CONTENT_ENCODING: request.headers['content-encoding'] ?? '',
    PROTECTED_REFS: rules.protectedRefs.join(' '),
    PROTECTED_MESSAGE: rules.protectedMessage,
    GUARDED_PATH: rules.guarded?.path ?? '',
    GUARDED_MESSAGE: rules.guarded?.message ?? '',
  };
  const { stdout } = await runGit(git.directory, ['http-backend'], { input: request.body, env, allow: [1, 128] });
  if (endpoint === 'git-receive-pack') git.forgetRefs();
  const end = stdout.indexOf('\r\n\r\n');
  const lines = stdout.subarray(0, end).toString().split('\r\n');
  const { Status = '200', ...headers } = Object.fromEntries(lines.map((line) => line.split(': ')));
  return { status: Number.parseInt(Status, 10), headers, body: stdout.subarray(end + 4) };
}
