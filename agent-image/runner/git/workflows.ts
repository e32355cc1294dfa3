import type { Git } from './git.ts';

const folder = '.github/workflows';

/** GitHub's words to a token that has no right to workflows. */
export const isAboutWorkflows = (refusal: string): boolean =>
  /refusing to allow .* to create or update workflow|determine if workflow can be created or updated/.test(refusal);

/** The workflow files of HEAD that are as in none of `commits`. */
export async function changedWorkflows(git: Git, commits: string[]): Promise<string[]> {
  const lists: string[][] = [];
  for (const commit of commits)
    lists.push(await git.list('diff', '--name-only', '--no-renames', commit, 'HEAD', '--', folder));
  return (lists[0] ?? []).filter((path) => lists.every((list) => list.includes(path)));
}

export function workflowAdvice(changed: string[], base: string): string {
  const files = changed.slice(0, 3).join(', ');
  if (!files) return `The agent changed no workflow, and ${base} has been merged in. Try again.`;
  return `The branch changes ${files}, which the operator's token may not do. Make that change yourself, or steer the agent to undo it.`;
}
