import * as z from 'zod';
import { Memo } from '../../lib/http/memo.ts';
import { hasName, sameName } from '../../lib/text/case.ts';
import type { Standing } from '../../ports/tracker.ts';
import type { Identity } from './identity.ts';
import { type Teams, teams } from './teams.ts';

export interface People {
  /** Resolves to a test for "this login is the account that we act as". */
  ownTest(): Promise<(login: string) => boolean>;
  ownLogin(): Promise<string>;
  canWrite(login: string): Promise<boolean>;
  standing(login: string): Promise<Standing>;
  /** Those of `intake.trustedTeams`. */
  teams: Teams;
}

const PERMISSION_MAX_AGE = 60_000;
export const GHOST = 'ghost';

export const isApp = (login: string) => login.endsWith('[bot]');

/** The login in a `user` field, which is null once the account has been deleted. */
export const loginOf = z
  .object({ login: z.string() })
  .nullable()
  .transform((user) => user?.login ?? GHOST);

/** Copilot's Apps all go by "Copilot" in comments and requests, and by their own names in reviews. This gives those. */
export const speakerOf = z
  .object({ login: z.string(), type: z.string().optional(), html_url: z.string().optional() })
  .nullable()
  .transform((user) => {
    if (user?.type !== 'Bot' || isApp(user.login)) return user?.login ?? GHOST;
    return `${/\/apps\/([\w-]+)$/.exec(user.html_url ?? '')?.[1] ?? user.login}[bot]`;
  });

const permissionReply = z.object({ permission: z.string() });

export function people({ api, user }: Identity, trustedUsers: string[], trustedTeams: string[]): People {
  const writers = new Memo<boolean>(PERMISSION_MAX_AGE);
  const ownLogin = async () => (await user()).login;

  // `author_association` is no help here: it hides private members and says nothing about rights.
  async function lookUp(username: string): Promise<boolean> {
    const reply = await api.find(api.rest.repos.getCollaboratorPermissionLevel, { username }, permissionReply);
    return reply?.permission === 'admin' || reply?.permission === 'write';
  }

  async function canWrite(login: string): Promise<boolean> {
    // An App is never a collaborator, so it is not looked up.
    if (login === GHOST || !/^[\w-]+$/.test(login)) return false;
    return writers.get(login.toLowerCase(), () => lookUp(login));
  }

  const trusted = teams(api, trustedTeams);
  return {
    ownLogin,
    canWrite,
    teams: trusted,
    async ownTest() {
      const own = (await ownLogin()).toLowerCase();
      return (login) => login.toLowerCase() === own;
    },
    async standing(login) {
      if (hasName(trustedUsers, login) || sameName(login, await ownLogin())) return 'writer';
      if (isApp(login)) return 'stranger';
      return (await canWrite(login)) || (await trusted.includes(login)) ? 'writer' : 'stranger';
    },
  };
}
