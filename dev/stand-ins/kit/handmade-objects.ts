import type { Forge } from '../../../operator/ports/forge.ts';
import type { GitObjects } from '../../../operator/ports/git-objects.ts';
import type { HandmadeHistory } from './handmade-history.ts';

export function ancestorsOf({ commits }: HandmadeHistory, tip: string): Set<string> {
  const reached = new Set([tip]);
  for (const sha of reached) for (const parent of commits.get(sha)?.parents ?? []) reached.add(parent);
  return reached;
}

/** As much of a forge as the proof of a clean merge reads. Every branch is at `tip`. */
export function forgeOver(history: HandmadeHistory, tip: string) {
  const objects: GitObjects = {
    parents: async (sha) => history.commits.get(sha)?.parents,
    async commitsBetween(base, head) {
      const added = ancestorsOf(history, head).difference(ancestorsOf(history, base));
      return [...added].map((sha) => ({ sha, parents: history.commits.get(sha)?.parents ?? [] }));
    },
    entries: async ({ commit, id = history.commits.get(commit)?.tree ?? '' }) =>
      history.trees.get(id)?.map((entry) => ({ ...entry, name: entry.name.toString() })),
  };
  const branch: Forge['branch'] = async () => ({ sha: tip, protected: true });
  return { objects, branch };
}
