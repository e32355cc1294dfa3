import * as z from 'zod';
import { isServiceError } from '../../lib/http/service-error.ts';
import type { ReadToken } from '../../ports/forge.ts';
import type { GitHubApi } from './api.ts';

const installationReply = z.object({ id: z.number() });
const tokenReply = z.object({ token: z.string().min(1) });

const hasStar = (pattern: string) => pattern.includes('*');

function unlessMissing(error: unknown): undefined {
  if (!isServiceError(error, 'NotFound')) throw error;
}

/**
 * One read-only token for each installation that `patterns` reach. GitHub narrows a token only to a list of names, so
 * one for a pattern covers the installation, and the gateway narrows it. What the App is not installed on gets none.
 */
export async function appReadTokens(asApp: GitHubApi, patterns: string[]): Promise<ReadToken[]> {
  const { apps } = asApp.rest;
  async function installationOf(pattern: string) {
    const [owner = '', repo = '', ...deeper] = pattern.split('/');
    if (deeper.length > 0) return undefined;
    // Naming the repository in the route would otherwise be left to `asApp`, which fills in its own.
    const other: object = { owner, repo };
    if (!hasStar(pattern)) return asApp.call(apps.getRepoInstallation, other, installationReply).catch(unlessMissing);
    return (
      (await asApp.call(apps.getOrgInstallation, { org: owner }, installationReply).catch(unlessMissing)) ??
      asApp.call(apps.getUserInstallation, { username: owner }, installationReply).catch(unlessMissing)
    );
  }

  const found = await Promise.all(
    patterns.map(async (pattern) => ({ pattern, id: (await installationOf(pattern))?.id })),
  );
  const tokens: ReadToken[] = [];
  for (const [id, group] of Map.groupBy(found, ({ id }) => id)) {
    if (id === undefined) continue;
    const covered = group.map(({ pattern }) => pattern);
    const names = new Set(covered.map((name) => name.slice(name.indexOf('/') + 1).toLowerCase()));
    const repositories = covered.some(hasStar) ? undefined : [...names];
    const params = { installation_id: id, repositories, permissions: { contents: 'read' as const } };
    // A suspended installation, or a repository that has been renamed, costs its submodules and not the step.
    const reply = await asApp
      .call(apps.createInstallationAccessToken, params, tokenReply, { write: false })
      .catch((error: unknown) => {
        if (!isServiceError(error, 'NotFound', 'Refused', 'Forbidden')) throw error;
      });
    if (reply) tokens.push({ patterns: covered, password: reply.token });
  }
  return tokens;
}
