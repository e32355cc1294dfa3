import * as z from 'zod';
import { isServiceError } from '../../lib/http/service-error.ts';
import type { GitHubApi } from './api.ts';
import { headMoved } from './merging.ts';

const pullReply = z.object({ head: z.object({ sha: z.string() }), base: z.object({ ref: z.string() }) });
const comparisonReply = z.object({ behind_by: z.number() });

export async function updateBranch(api: GitHubApi, pull_number: number, expectedHead: string): Promise<void> {
  const { head, base } = await api.call(api.rest.pulls.get, { pull_number }, pullReply);
  if (head.sha !== expectedHead) throw headMoved(pull_number, expectedHead);
  // GitHub has been seen to make an empty merge commit on a branch that lacks nothing.
  const comparison = { basehead: `${base.ref}...${expectedHead}`, per_page: 1 };
  if ((await api.call(api.rest.repos.compareCommitsWithBasehead, comparison, comparisonReply)).behind_by === 0) return;
  try {
    await api.send(api.rest.pulls.updateBranch, { pull_number, expected_head_sha: expectedHead });
  } catch (error) {
    // These two and a conflict are all a 422.
    if (!isServiceError(error, 'Refused')) throw error;
    if (/expected head sha/i.test(error.message)) throw headMoved(pull_number, expectedHead);
    if (!/no new commits/i.test(error.message)) throw error;
  }
}
