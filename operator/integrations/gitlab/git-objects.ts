import * as z from 'zod';
import { path } from '../../lib/http/rest-client.ts';
import type { GitObjects, TreeEntry } from '../../ports/git-objects.ts';
import type { GitLabApi } from './api.ts';

const MAX_ENTRIES = 5000;

const commitReply = z
  .object({ id: z.string(), parent_ids: z.string().array() })
  .transform(({ id, parent_ids }) => ({ sha: id, parents: parent_ids }));
/** Unlike the diffs, the commits are never cut short. */
const comparisonReply = z.object({ commits: commitReply.array() });
const treeReply = z.object({ name: z.string(), path: z.string(), mode: z.string(), id: z.string() }).array();

export function gitObjects(api: GitLabApi): GitObjects {
  async function listTree(ref: string, directory: string): Promise<TreeEntry[] | undefined> {
    const entries: TreeEntry[] = [];
    const prefix = directory && `${directory}/`;
    const query = { ref, path: directory || undefined };
    for await (const page of (await api.project()).pages('/repository/tree', treeReply, query)) {
      // `name` is only the end of `path`, and would hide a slash in a tree that was made by hand.
      if (page.some((entry) => entry.path !== prefix + entry.name)) return undefined;
      entries.push(...page.map(({ name, mode, id }) => ({ name, mode, id })));
      if (entries.length > MAX_ENTRIES) return undefined;
    }
    return entries;
  }

  return {
    parents: async (sha) => (await (await api.project()).find(path`/repository/commits/${sha}`, commitReply))?.parents,

    commitsBetween: async (from, to) =>
      (await (await api.project()).find('/repository/compare', comparisonReply, { from, to }))?.commits,

    entries: async ({ commit, path }) => (await api.project()).unlessMissing(listTree(commit, path)),
  };
}
