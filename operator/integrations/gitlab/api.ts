import * as z from 'zod';
import type { Http } from '../../lib/http/http.ts';
import { Memo } from '../../lib/http/memo.ts';
import { path, RestClient } from '../../lib/http/rest-client.ts';
import { ServiceError } from '../../lib/http/service-error.ts';

export interface GitLabConnection {
  /** The project's web address, without ".git": `https://gitlab.example.com:8443/acme/web/shop`. */
  repositoryUrl: string;
  /** Needed when the server lives under a sub-path: `https://example.com/gitlab/api/v4`. */
  apiUrl?: string;
  token: string;
  /** People who may start and direct work without write access. */
  trustedUsers?: string[];
  /** Full paths of groups whose members may start and direct work without write access. */
  trustedTeams?: string[];
  http: Http;
}

export interface GitLabApi {
  /** Without a trailing slash. */
  webUrl: string;
  /** The project's full path, as its address gave it. */
  path: string;
  /** The API's address, without a trailing slash. */
  root: string;
  /** Its paths start below /api/v4. */
  server: RestClient;
  /** Its paths start below /projects/ID. By number, because a moved project refuses writes to its old path. */
  project(): Promise<RestClient>;
  settings(): Promise<Settings>;
}

const accessReply = z.object({ access_level: z.number() }).nullish();
const settingsReply = z.object({
  id: z.number(),
  path_with_namespace: z.string(),
  http_url_to_repo: z.string().nullish(),
  ssh_url_to_repo: z.string().nullish(),
  default_branch: z.string().nullish(),
  archived: z.boolean(),
  merge_method: z.string(),
  squash_option: z.string().optional(),
  only_allow_merge_if_pipeline_succeeds: z.boolean().nullish(),
  /** Absent on the Free tier. */
  merge_trains_enabled: z.boolean().nullish(),
  merge_pipelines_enabled: z.boolean().nullish(),
  permissions: z.object({ project_access: accessReply, group_access: accessReply }).optional(),
});
const errorReply = z.object({ message: z.unknown().optional(), error: z.string().optional() });

export type Settings = z.infer<typeof settingsReply>;

export const isFreeTier = (settings: Settings) => settings.merge_trains_enabled === undefined;

export function gitlabApi({ repositoryUrl, apiUrl, token, http }: GitLabConnection): GitLabApi {
  const webUrl = repositoryUrl.replace(/\/+$/, '');
  const root = (apiUrl ?? `${new URL(webUrl).origin}/api/v4`).replace(/\/+$/, '');
  const fullPath = projectPath(webUrl, root);
  const byPath = path`/projects/${fullPath}`;
  const client = (url: string, repositoryPath: string) =>
    new RestClient({
      http,
      name: 'GitLab',
      apiUrl: url,
      token,
      headers: { 'private-token': token },
      pageSize: { parameter: 'per_page', size: 100 },
      repositoryPath,
      explain,
    });
  const server = client(root, byPath);
  const projects = new Memo<RestClient>(Number.POSITIVE_INFINITY);
  const project = () =>
    projects.get('', async () => {
      const { id } = await server.get(byPath, z.object({ id: z.number() }));
      return client(`${root}/projects/${id}`, '');
    });
  return {
    webUrl,
    path: fullPath,
    root,
    server,
    project,
    settings: async () => (await project()).get('', settingsReply),
  };
}

/** Groups nest, so only the API's address can tell where the server's own sub-path ends. */
function projectPath(webUrl: string, apiUrl: string): string {
  const [web, api] = [new URL(webUrl), new URL(apiUrl)];
  const prefix = `${api.pathname.replace(/\/api\/v4$/, '')}/`;
  if (web.pathname.startsWith(prefix)) return web.pathname.slice(prefix.length);
  if (web.origin !== api.origin) return web.pathname.slice(1);
  throw new ServiceError('Refused', `${webUrl} is not a project of the GitLab whose API is at ${apiUrl}`);
}

/** `message` is a sentence, a list of them, or lists by field. */
function explain(body: unknown): string | undefined {
  const { message, error } = errorReply.safeParse(body).data ?? {};
  if (message === undefined) return error;
  return typeof message === 'string' ? message : JSON.stringify(message);
}
