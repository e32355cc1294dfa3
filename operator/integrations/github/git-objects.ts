import * as z from 'zod';
import type { CommitLink, GitObjects } from '../../ports/git-objects.ts';
import type { GitHubApi } from './api.ts';

const PAGE_SIZE = 100;
const MAX_COMMITS = 1000;

const commitReply = z.object({
  sha: z.string(),
  parents: z
    .object({ sha: z.string() })
    .transform(({ sha }) => sha)
    .array(),
});
const comparisonReply = z.object({ total_commits: z.number(), commits: commitReply.array() });
const treeReply = z.object({
  truncated: z.boolean(),
  tree: z.object({ path: z.string(), mode: z.string(), sha: z.string() }).array(),
});

export function gitObjects(api: GitHubApi): GitObjects {
  return {
    parents: async (commit_sha) => (await api.find(api.rest.git.getCommit, { commit_sha }, commitReply))?.parents,

    async commitsBetween(base, head) {
      const commits = new Map<string, CommitLink>();
      for (let page = 1; page <= MAX_COMMITS / PAGE_SIZE; page++) {
        const params = { basehead: `${base}...${head}`, per_page: PAGE_SIZE, page };
        const found = await api.find(api.rest.repos.compareCommitsWithBasehead, params, comparisonReply);
        if (!found || found.total_commits > MAX_COMMITS) return undefined;
        for (const commit of found.commits) commits.set(commit.sha, commit);
        if (commits.size >= found.total_commits) return [...commits.values()];
      }
      return undefined;
    },

    async entries({ commit, id }) {
      const found = await api.find(api.rest.git.getTree, { tree_sha: id ?? commit }, treeReply);
      if (!found || found.truncated) return undefined;
      return found.tree.map(({ path, mode, sha }) => ({ name: path, mode, id: sha }));
    },
  };
}
