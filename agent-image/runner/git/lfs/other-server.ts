import type { SubmodulesBrief } from '../../../protocol/dependencies.ts';
import { sourceOf } from '../forge-addresses.ts';
import type { Git } from '../git.ts';

/** Whether `url` is the LFS server of the repository itself, by any of the forge's addresses. */
export function isOwnServer(url: string, forge: SubmodulesBrief): boolean {
  const source = sourceOf(url.replace(/\/info\/lfs\/?$/, ''), forge.name, { ...forge, allowed: [] });
  return source.kind === 'allowed';
}

/** Whether people's clones look for the objects somewhere else than where a step uploads them. */
export async function namesOtherServer(git: Git, forge: SubmodulesBrief | undefined): Promise<boolean> {
  const pattern = '^(lfs\\.(push)?url|remote\\.origin\\.lfs(push)?url)$';
  const { stdout } = await git.attempt(['config', '-z', '--blob=HEAD:.lfsconfig', '--get-regexp', pattern]);
  return [...stdout.toString().matchAll(/\n([^\0]*)\0/g)].some(([, url = '']) => !forge || !isOwnServer(url, forge));
}
