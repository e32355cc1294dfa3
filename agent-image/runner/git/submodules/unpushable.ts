import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { StepContext } from '../../context.ts';
import { StepFailure } from '../../failure.ts';
import { atGateway, sourceOf } from '../forge-addresses.ts';
import { Git } from '../git.ts';
import { declaredSubmodules, gitlinksOf } from './declared.ts';
import { isPassing } from './sync.ts';
import { gistOf, quoted } from './wording.ts';

/** Something in an unpushed commit that would break every other clone. */
export interface Unpushable {
  path: string;
  problem: string;
}

interface Change {
  commit: string;
  path: string;
  mode: string;
  id: string;
}

/** Of a merge, only what neither parent has. */
async function unpushedChanges(git: Git): Promise<Change[]> {
  const options = ['--raw', '-c', '--no-abbrev', '--ignore-submodules=none', '--no-show-signature', '--format=%H'];
  const words = (await git.list('log', ...options, 'HEAD', '--not', '--remotes=origin', '--')).values();
  const changes: Change[] = [];
  let commit = '';
  for (const word of words) {
    const [, mode, id] = /^\s*:[:\d ]*(\d{6}) (?:\w{40,} )+(\w{40,}) [A-Z]+$/.exec(word) ?? [];
    if (mode && id) changes.push({ commit, mode, id, path: words.next().value ?? '' });
    else commit = word.trim() || commit;
  }
  return changes;
}

export async function findUnpushable(git: Git, context: StepContext): Promise<Unpushable[]> {
  const changes = await unpushedChanges(git);
  const found: Unpushable[] = [];
  const { port } = new URL(context.remoteUrl);
  for (const { commit, id } of changes.filter(({ path, mode }) => path === '.gitmodules' && mode.startsWith('100'))) {
    if (!port || !new RegExp(`(127\\.0\\.0\\.1|localhost):${port}\\b`).test(await git.run('cat-file', 'blob', id)))
      continue;
    const example = context.brief.submodules?.urls.find((_, index) => index === 1) ?? context.brief.submodules?.urls[0];
    const problem = `In commit ${commit.slice(0, 12)}, .gitmodules has an address that exists only in this pod. Use a relative URL, or one like ${example}.`;
    found.push({ path: '.gitmodules', problem });
  }

  const links = changes.filter(({ mode }) => mode === '160000');
  const checked = links.length > 0 ? await linkedAlready(git, context) : new Set<string>();
  for (const link of links) {
    if (checked.has(link.id)) continue;
    checked.add(link.id);
    const why = await whyUnreachable(git, context, link);
    const what = `Commit ${link.commit.slice(0, 12)} points ${quoted(link.path)} at ${link.id.slice(0, 12)}`;
    if (why) found.push({ path: link.path, problem: `${what}, ${why}.` });
  }
  return found;
}

/** The commits that the forge's copy of this repository links to, which a rename or a revert brings back. */
async function linkedAlready(git: Git, { brief }: StepContext): Promise<Set<string>> {
  const tips = [brief.baseBranch, brief.branch].map((name) => `refs/remotes/origin/${name}`);
  const forkPoint = await git.run('merge-base', 'HEAD', `refs/remotes/origin/${brief.baseBranch}`);
  const ids = new Set<string>();
  for (const commit of [...tips, forkPoint]) for (const id of (await gitlinksOf(git, commit)).values()) ids.add(id);
  return ids;
}

async function whyUnreachable(
  git: Git,
  context: StepContext,
  { commit, path, id }: Change,
): Promise<string | undefined> {
  const declared =
    (await declaredSubmodules(git, commit))?.get(path) ?? (await declaredSubmodules(git, 'HEAD'))?.get(path);
  if (!declared) return 'but it is a git repository that .gitmodules does not name, so nobody else would get its files';
  const forge = context.brief.submodules;
  const source = forge && sourceOf(declared.url, forge.name, forge);
  if (source?.kind === 'allowed')
    return (await forgeHas(context, source.name, id)) ? undefined : `which ${source.name} does not have`;
  // The agent may have fetched it from a public host.
  const submodule = new Git(join(git.directory, path), context);
  const holders = submodule.has('') && (await submodule.attempt(['for-each-ref', `--contains=${id}`, 'refs/remotes']));
  return holders && holders.stdout.length > 0
    ? undefined
    : "which cannot be looked up, as that submodule's repository is not fetched here";
}

/** Asked from an empty repository, because git fetches nothing that it has. */
async function forgeHas(context: StepContext, name: string, id: string): Promise<boolean> {
  const git = new Git(await mkdtemp(join(context.workspace.repository, '../looking-up-')), context);
  const url = atGateway(context.remoteUrl, `${name}.git`);
  try {
    await git.run('init', '--quiet', `--object-format=${id.length === 40 ? 'sha1' : 'sha256'}`);
    let { ok, stderr } = await git.attempt(['fetch', '--quiet', '--depth=1', url, id]);
    // Not every server gives a commit by its id.
    if (!ok && /unadvertised object/.test(stderr))
      ({ stderr } = await git.attempt(['fetch', '--quiet', '--tags', url, '+refs/heads/*:refs/remotes/origin/*']));
    if (isPassing(stderr))
      throw new StepFailure('PushFailed', `Could not look for ${id} in ${name}: ${gistOf(stderr)}`);
    return (await git.resolve(`${id}^{commit}`)) !== undefined;
  } finally {
    await rm(git.directory, { recursive: true, force: true });
  }
}
