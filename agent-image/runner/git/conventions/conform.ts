import { signedOffBy } from '../../../protocol/identity.ts';
import type { StepContext } from '../../context.ts';
import { messageOf, StepFailure } from '../../failure.ts';
import type { Git } from '../git.ts';
import {
  type CommitObject,
  conforming,
  isCommittedBy,
  parseCommit,
  serialise,
  withSignature,
} from './commit-object.ts';
import { signingUrl } from './signing-program.ts';

/**
 * Gives each commit that was made here and is not pushed yet its author, trailers and signature, however it was made.
 * A commit that has them keeps its id. No tree changes, so the index and the files stay as they are.
 * Resolves to the ids that those commits now have, unless the brief has no conventions.
 */
export async function conformCommits(git: Git, context: StepContext): Promise<Set<string> | undefined> {
  const { author, commits } = context.brief;
  if (!commits) return undefined;
  const head = await git.run('rev-parse', 'HEAD');
  const replaced = new Map<string, string>();
  const ours = await madeHere(git, context);
  for (const [id, commit] of ours) {
    const wanted = conforming(commit, { author, ...commits }, replaced, Date.now());
    if (!wanted) continue;
    const signed = commits.signingKey ? withSignature(wanted, await sign(wanted, context)) : wanted;
    const stored = await git.output(['hash-object', '-t', 'commit', '-w', '--stdin'], { input: serialise(signed) });
    replaced.set(id, stored.toString().trim());
  }
  const newHead = replaced.get(head);
  if (newHead) await git.run('update-ref', '-m', "apply the repository's commit conventions", 'HEAD', newHead, head);
  return new Set(ours.keys().map((id) => replaced.get(id) ?? id));
}

/** Pushed commits are never rewritten. They may be older than the settings, or have been pushed as if by the runner. */
export async function warnOfUnconformed(git: Git, { brief, log }: StepContext, base: string): Promise<void> {
  const { author, commits } = brief;
  if (!commits?.signOff && !commits?.signingKey) return;
  const ours = await git.run('rev-list', '--header', '-F', `--committer=<${author.email}>`, `${base}..HEAD`);
  const ids = ours
    .split('\0')
    .filter(Boolean)
    .filter(
      (raw) => (commits.signOff && !raw.includes(signedOffBy(author))) || (commits.signingKey && !/^gpgsig/m.test(raw)),
    )
    .map((raw) => raw.slice(0, 12));
  if (ids.length > 0)
    log.warn(
      `These commits were pushed without their signature or sign-off, and stay so: ${ids.slice(0, 20).join(', ')}`,
    );
}

/** By id, parents first. */
export async function madeHere(git: Git, { brief, remoteUrl }: StepContext): Promise<Map<string, CommitObject>> {
  // The reflogs also have what a person has since pushed over.
  const everPushed = (await git.run('rev-list', '--walk-reflogs', '--remotes=origin')).split('\n').filter(Boolean);
  const notUnder = async (tips: string[]) => {
    const args = ['rev-list', '--reverse', '--topo-order', 'HEAD', '--stdin', '--not', '--remotes=origin'];
    const ids = await git.output(args, { input: tips.map((tip) => `^${tip}\n`).join('') });
    return ids.toString().split('\n').filter(Boolean);
  };
  const commits = new Map<string, CommitObject>();
  for (const id of await notUnder(everPushed))
    commits.set(id, parseCommit(await git.output(['cat-file', 'commit', id])));
  if (commits.values().every((commit) => isCommittedBy(commit, brief.author))) return commits;

  // What was fetched by name, such as another pull request, has no remote-tracking branch.
  const listed = await git.attempt(['ls-remote', remoteUrl]);
  if (!listed.ok) throw new StepFailure('PushFailed', `Could not list the remote's branches: ${listed.stderr}`);
  const tips = (listed.stdout.toString().match(/^\w+/gm) ?? []).filter((tip) => commits.has(tip));
  const ours = new Set(await notUnder([...everPushed, ...tips]));
  return new Map(commits.entries().filter(([id]) => ours.has(id)));
}

async function sign(commit: CommitObject, { remoteUrl, signal }: StepContext): Promise<string> {
  const request = { method: 'POST', body: new Uint8Array(serialise(commit)), signal };
  const response = await fetch(signingUrl(remoteUrl), request).catch((error: unknown) => {
    throw new StepFailure('PushFailed', `Could not have a commit signed, so nothing was pushed: ${messageOf(error)}`);
  });
  const text = await response.text();
  if (response.ok) return text;
  const cause = response.status === 403 || response.status === 413 ? 'PushRefused' : 'PushFailed';
  throw new StepFailure(cause, `Could not have a commit signed, so nothing was pushed: ${text.trim()}`);
}
