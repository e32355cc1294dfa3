import * as z from 'zod';
import type { GiteaRepository } from '../../gitea/repository.ts';
import type { ForgeRecords } from '../evidence.ts';
import { isBroken } from './ci.ts';

export interface GiteaRecords extends ForgeRecords {
  /** What the operator's account did to each issue and pull request, by its timeline, apart from pushes and mentions. */
  actions: { number: number; action: string }[];
  labels: string[];
  /** The default branch's commits after the first, each with the pull request whose merge made it. */
  history: { sha: string; pull?: number; broken: boolean }[];
}

const listOf = <T>(item: z.ZodType<T>) =>
  item
    .array()
    .nullable()
    .transform((items) => items ?? []);
const time = z.iso.datetime({ offset: true }).transform((text) => new Date(text).toISOString());
const name = z.object({ name: z.string() }).transform((it) => it.name);
const login = z.object({ login: z.string() }).transform((it) => it.login);
const text = { number: z.int(), title: z.string(), body: z.string(), state: z.string() };

const issueReply = z.object({ ...text, labels: listOf(name), assignees: listOf(login) });
const pullReply = z.object({
  ...text,
  head: z.object({ label: z.string(), sha: z.string() }),
  merged_at: time.nullable(),
  merge_commit_sha: z.string().nullable(),
});
const eventReply = z.object({
  type: z.string(),
  user: login.nullable(),
  body: z.string(),
  label: name.nullish(),
  removed_assignee: z.boolean(),
});
const writtenReply = z.object({ id: z.int(), body: z.string() });
const statusReply = z.object({ id: z.int(), context: z.string(), status: z.string(), created_at: time });

/** Read as the organization's owner, and not through the proxy. */
export async function giteaRecords(repo: GiteaRepository, account: string): Promise<GiteaRecords> {
  async function all<T>(path: string, item: z.ZodType<T>, query = ''): Promise<T[]> {
    const items: T[] = [];
    for (let page = 1; ; page++) {
      const found = await repo.get(`${path}?limit=50&page=${page}&${query}`, listOf(item));
      items.push(...found);
      if (found.length < 50) return items;
    }
  }
  const actions: GiteaRecords['actions'] = [];
  async function withComments<T extends { number: number }>(item: T) {
    const events = await all(`/issues/${item.number}/timeline`, eventReply);
    const own = events.filter(({ user, type }) => user === account && !/_(push|ref)$/.test(type));
    actions.push(...own.map((event) => ({ number: item.number, action: describe(event) })));
    return { ...item, comments: events.filter(({ type }) => type === 'comment').map(({ body }) => ({ body })) };
  }
  async function withReviews<T extends { number: number }>(item: T) {
    const path = `/pulls/${item.number}/reviews`;
    const reviews = await all(path, writtenReply);
    const onLines = await Array.fromAsync(reviews, ({ id }) =>
      repo.get(`${path}/${id}/comments`, listOf(writtenReply)),
    );
    return { ...(await withComments(item)), reviews, diffComments: onLines.flat() };
  }

  const issues = await Array.fromAsync(
    (await all('/issues', issueReply, 'state=all&type=issues')).reverse(),
    withComments,
  );
  const pulls = await Array.fromAsync(await all('/pulls', pullReply, 'state=all&sort=oldest'), withReviews);
  const merges = pulls.flatMap(({ number, head: { sha }, merged_at: at }) => (at ? [{ number, sha, at }] : []));
  const checkRuns = await Array.fromAsync(merges, async ({ sha }) =>
    (await all(`/commits/${sha}/statuses`, statusReply))
      .filter(({ context }) => context.startsWith('CI / '))
      .toSorted((a, b) => a.id - b.id)
      .map(({ status: state, created_at: at }) => ({ sha, state, at })),
  );
  const commits = await all('/commits', z.object({ sha: z.string() }), 'stat=false&verification=false&files=false');
  return {
    issues,
    pulls: pulls.map((pull) => ({ ...pull, branch: pull.head.label, state: pull.merged_at ? 'merged' : pull.state })),
    merges,
    checkRuns: checkRuns.flat(),
    branches: await all('/branches', name),
    actions,
    labels: await all('/labels', name),
    history: await Array.fromAsync(commits.reverse().slice(1), async ({ sha }) => ({
      sha,
      pull: pulls.find((pull) => pull.merge_commit_sha === sha)?.number,
      broken: await isBroken(repo.company.admin, repo.fullName, sha),
    })),
  };
}

function describe({ type, body, label, removed_assignee }: z.infer<typeof eventReply>): string {
  if (type === 'label') return `${body ? 'add' : 'remove'} the label ${label}`;
  if (type === 'assignees') return removed_assignee ? 'unassign' : 'assign';
  return `${type} ${body}`.trim();
}
