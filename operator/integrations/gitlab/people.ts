import * as z from 'zod';
import { Memo } from '../../lib/http/memo.ts';
import { path } from '../../lib/http/rest-client.ts';
import { unlessHidden } from '../../lib/http/unless-hidden.ts';
import { hasName, sameName } from '../../lib/text/case.ts';
import type { Outlook } from '../../ports/outlook.ts';
import type { Standing } from '../../ports/tracker.ts';
import type { GitLabApi } from './api.ts';

export interface People {
  own(): Promise<z.infer<typeof accountReply>>;
  idOf(login: string): Promise<number | undefined>;
  canWrite(login: string): Promise<boolean>;
  /** The account of an access token, a service account, or one of GitLab's own. */
  isBot(login: string): Promise<boolean>;
  /** On a merge request. A bot's role says what its token may do, and not that it speaks for the team. */
  standing(login: string): Promise<Standing>;
  isInTrustedGroup(login: string): Promise<boolean>;
  unreadableGroups(): Promise<NonNullable<Outlook['unreadableTeams']>>;
}

/** The role above Guest. Guests are often outsiders, or everyone who has signed in, and every subgroup inherits them. */
const PLANNER = 15;
export const DEVELOPER = 30;
const GROUP_PATH = /^@?(\w[\w.-]*(?:\/[\w.-]+)*)$/;
const MAX_AGE = 60_000;
const BOT_MAX_AGE = 24 * 60 * 60_000;

export const userReply = z.object({ id: z.number(), username: z.string() });
/** Empty once the account has been deleted. */
export const loginOf = userReply.nullish().transform((user) => user?.username ?? '');

const accountReply = userReply.extend({
  name: z.string(),
  commit_email: z.string().nullish(),
  email: z.string().nullish(),
});
const profileReply = z.object({ bot: z.boolean().optional() });
export const memberReply = z.object({
  id: z.number(),
  access_level: z.number(),
  state: z.string(),
  membership_state: z.string().optional(),
});

export const hasLevel = (member: z.infer<typeof memberReply> | undefined, level: number) =>
  member?.state === 'active' && member.membership_state !== 'awaiting' && member.access_level >= level;

export function people(api: GitLabApi, trustedUsers: string[], trustedGroups: string[]): People {
  const accounts = new Memo<z.infer<typeof accountReply>>(MAX_AGE);
  const writers = new Memo<boolean>(MAX_AGE);
  const groupMembers = new Memo<boolean>(MAX_AGE);
  const bots = new Memo<boolean>(BOT_MAX_AGE);
  const groups = trustedGroups.map((team) => ({ team, fullPath: GROUP_PATH.exec(team.trim())?.[1] }));

  async function idOf(username: string): Promise<number | undefined> {
    // An empty filter would list everyone.
    if (!/^[\w.-]+$/.test(username)) return undefined;
    const users = await api.server.get('/users', userReply.array(), { username });
    return users.find((user) => user.username.toLowerCase() === username.toLowerCase())?.id;
  }

  async function isWriter(login: string): Promise<boolean> {
    const id = await idOf(login);
    if (id === undefined) return false;
    // Without "all", whoever has their role from a group is missing.
    return hasLevel(await (await api.project()).find(path`/members/all/${id}`, memberReply), DEVELOPER);
  }

  // By person, because a group with its inherited members can be a whole company.
  async function isGroupMember(login: string): Promise<boolean> {
    const id = groups.length > 0 ? await idOf(login) : undefined;
    if (id === undefined) return false;
    for (const { fullPath } of groups) {
      if (!fullPath) continue;
      const member = await unlessHidden(api.server.get(path`/groups/${fullPath}/members/all/${id}`, memberReply));
      if (hasLevel(member, PLANNER)) return true;
    }
    return false;
  }

  async function whyUnreadable(fullPath: string | undefined): Promise<string | undefined> {
    if (!fullPath) return 'Name a group by its full path, such as acme/web.';
    const firstMember = api.server.get(path`/groups/${fullPath}/members/all`, memberReply.array(), { per_page: 1 });
    if (await unlessHidden(firstMember)) return undefined;
    return 'GitLab does not show the account the members of such a group; check its full path, and make the account a member of it.';
  }

  // Only a single user's profile says so.
  async function hasBotProfile(login: string): Promise<boolean> {
    const id = await idOf(login);
    return id !== undefined && (await unlessHidden(api.server.get(path`/users/${id}`, profileReply)))?.bot === true;
  }

  const own = () => accounts.get('', () => api.server.get('/user', accountReply));
  const canWrite = (login: string) => writers.get(login.toLowerCase(), () => isWriter(login));
  const isBot = (login: string) => bots.get(login.toLowerCase(), () => hasBotProfile(login));
  const isInTrustedGroup = (login: string) => groupMembers.get(login.toLowerCase(), () => isGroupMember(login));

  return {
    ...{ own, idOf, canWrite, isBot, isInTrustedGroup },
    async standing(login) {
      if (hasName(trustedUsers, login) || sameName(login, (await own()).username)) return 'writer';
      if (await isBot(login)) return 'stranger';
      return (await canWrite(login)) || (await isInTrustedGroup(login)) ? 'writer' : 'stranger';
    },
    async unreadableGroups() {
      const found = [];
      for (const { team, fullPath } of groups) {
        const why = await whyUnreadable(fullPath);
        if (why) found.push({ team, why });
      }
      return found;
    },
  };
}
