import { createAppAuth } from '@octokit/auth-app';
import * as z from 'zod';
import { Memo } from '../../lib/http/memo.ts';
import { isServiceError, ServiceError } from '../../lib/http/service-error.ts';
import type { Forge } from '../../ports/forge.ts';
import { type ApiOptions, GitHubApi } from './api.ts';
import { appReadTokens } from './read-tokens.ts';

/** Who we are on GitHub: a user with a token, or an App's installation. */
export interface Identity {
  api: GitHubApi;
  /** The token that `api` uses. */
  apiToken(): Promise<string>;
  gitToken(access: 'read' | 'write'): Promise<{ token: string; expiresAt?: number }>;
  readTokens?: Forge['readTokens'];
  user(): Promise<User>;
}

export interface AppCredential {
  appId: string | number;
  privateKey: string;
}

type Target = Pick<ApiOptions, 'http' | 'apiUrl' | 'owner' | 'name'>;
type User = z.infer<typeof userReply>;

const HOUR = 3_600_000;
const RENEW_BEFORE_EXPIRY = 5 * 60_000;

const userReply = z.object({ id: z.number(), login: z.string(), name: z.string().nullish() });
const installationReply = z.object({ id: z.number(), app_slug: z.string() });
const tokenReply = z
  .object({ token: z.string().min(1), expires_at: z.iso.datetime({ offset: true }) })
  .transform(({ token, expires_at }) => ({ token, expiresAt: Date.parse(expires_at) }));

export function tokenIdentity(target: Target, rawToken: string): Identity {
  const token = rawToken.trim();
  const apiToken = async () => {
    if (!token) throw new ServiceError('Unauthorized', 'The GitHub token is empty');
    return token;
  };
  const api = new GitHubApi({ ...target, credential: token, token: apiToken });
  const user = new Memo<User>(HOUR);
  return {
    api,
    apiToken,
    gitToken: async () => ({ token: await apiToken() }),
    user: () => user.get('', () => api.call(api.rest.users.getAuthenticated, {}, userReply)),
  };
}

export function appIdentity(target: Target, credential: AppCredential): Identity {
  const appKey = `${credential.appId} ${credential.privateKey}`;
  const asApp = new GitHubApi({ ...target, credential: appKey, token: () => signJwt(credential) });
  const installations = new Memo<z.infer<typeof installationReply>>(HOUR);
  const tokens = new Memo<z.infer<typeof tokenReply>>(HOUR);
  const user = new Memo<User>(HOUR);

  const installation = () =>
    installations.get('', () =>
      asApp.call(asApp.rest.apps.getRepoInstallation, {}, installationReply).catch((error: unknown) => {
        if (!isServiceError(error, 'NotFound')) throw error;
        throw new ServiceError('Forbidden', `The GitHub App is not installed on ${target.owner}/${target.name}`);
      }),
    );

  async function mint(permissions?: { contents: 'read' | 'write' }) {
    const params = { installation_id: (await installation()).id, repositories: [target.name], permissions };
    try {
      // Not a write: it changes nothing that anyone sees, and reads depend on it.
      return await asApp.call(asApp.rest.apps.createInstallationAccessToken, params, tokenReply, { write: false });
    } catch (error) {
      if (!isServiceError(error, 'NotFound', 'Refused')) throw error;
      // An App that is installed again gets a new id.
      installations.forget('');
      // Unlike an address, the name in this request does not follow a rename.
      const hint = /repository that does not exist/i.test(error.message) ? ' If it was renamed, change the URL.' : '';
      throw new ServiceError('Forbidden', error.message + hint);
    }
  }

  async function apiToken(): Promise<string> {
    const { token, expiresAt } = await tokens.get('', mint);
    if (expiresAt - Date.now() > RENEW_BEFORE_EXPIRY) return token;
    tokens.forget('');
    return (await tokens.get('', mint)).token;
  }

  const api = new GitHubApi({
    ...target,
    // The quota belongs to the installation, and an App has one for each owner.
    credential: `${appKey} ${target.owner.toLowerCase()}`,
    token: apiToken,
    onRejected: () => tokens.forget(''),
  });
  const botUser = async () =>
    api.call(api.rest.users.getByUsername, { username: `${(await installation()).app_slug}[bot]` }, userReply);
  return {
    api,
    apiToken,
    gitToken: (contents) => mint({ contents }),
    readTokens: (patterns) => appReadTokens(asApp, patterns),
    user: () => user.get('', botUser),
  };
}

/** The library only signs. Its request hook would send a write again after a 401. */
async function signJwt({ appId, privateKey }: AppCredential): Promise<string> {
  try {
    const auth = createAppAuth({ appId: String(appId).trim(), privateKey: privateKey.trim() });
    return (await auth({ type: 'app' })).token;
  } catch {
    throw new ServiceError('Unauthorized', 'A GitHub App needs its appId, and its RSA privateKey in PEM format');
  }
}
