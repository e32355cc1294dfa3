import { Refusal } from '../kit/server.ts';
import { mergeRefusal } from './branch-rules.ts';
import { allPass, passes } from './checks.ts';
import { setState } from './issues.ts';
import {
  fullName,
  type Merge,
  type MergeMethod,
  type Pull,
  type Repository,
  rulesFor,
  sameName,
  threadsOf,
  timestamp,
  type User,
} from './model.ts';
import { afterPush } from './pushes.ts';
import { canWrite, type World } from './world.ts';

export interface MergeOptions {
  method: MergeMethod;
  sha?: string;
  title?: string;
  message?: string;
  /** As an administrator who overrides the branch's rules. */
  bypassRules?: boolean;
}

interface Obstacle {
  state: 'dirty' | 'draft' | 'behind' | 'blocked';
  message: string;
}

const QUEUE_DELAY_MS = 200;
const CLOSING_KEYWORD =
  /\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):?[ \t]+(?:([\w.-]+\/[\w.-]+)?#|https?:\/\/[^/\s]+\/([\w.-]+\/[\w.-]+)\/issues\/)(\d+)\b/gi;

export function queueOf(repository: Repository, { pull }: Pull) {
  return rulesFor(repository, pull.baseBranch).find((rule) => rule.mergeQueue)?.mergeQueue;
}

/** Null the first time that anyone asks after either branch has moved. */
export async function mergeability(repository: Repository, issue: Pull) {
  const { pull } = issue;
  const asked = pull.testMerged === `${pull.baseSha} ${pull.headSha}`;
  pull.testMerged = `${pull.baseSha} ${pull.headSha}`;
  if (!asked || issue.state === 'closed') return { mergeable: null, mergeable_state: 'unknown' };
  const state =
    (await obstacle(repository, issue))?.state ?? (allPass(repository, pull.headSha) ? 'clean' : 'unstable');
  return { mergeable: state !== 'dirty', mergeable_state: state };
}

async function obstacle(repository: Repository, issue: Pull): Promise<Obstacle | undefined> {
  const { baseSha, headSha, baseBranch, draft } = issue.pull;
  const rules = rulesFor(repository, baseBranch);
  if (!(await repository.git.mergedTree(baseSha, headSha)))
    return { state: 'dirty', message: 'Pull Request is not mergeable' };
  if (draft) return { state: 'draft', message: 'Pull Request is still a draft' };
  if (rules.some((rule) => rule.upToDate) && (await repository.git.mergeBase(baseSha, headSha)) !== baseSha) {
    return { state: 'behind', message: 'Head branch is not up to date with the base branch.' };
  }
  const missing = rules.flatMap((rule) => rule.requiredChecks).find((check) => !passes(repository, headSha, check));
  if (missing) return { state: 'blocked', message: `Required status check "${missing.name}" is expected.` };
  if (rules.some((rule) => rule.resolvedThreads) && threadsOf(issue).some(({ resolvedBy }) => !resolvedBy)) {
    return { state: 'blocked', message: 'A conversation must be resolved before this pull request can be merged.' };
  }
  const needed = Math.max(0, ...rules.map((rule) => rule.requiredApprovals));
  const verdicts = standingVerdicts(repository, issue);
  if (
    needed > 0 &&
    (verdicts.includes('CHANGES_REQUESTED') || verdicts.filter((it) => it === 'APPROVED').length < needed)
  ) {
    return {
      state: 'blocked',
      message: `At least ${needed} approving review is required by reviewers with write access.`,
    };
  }
  return undefined;
}

function standingVerdicts(repository: Repository, { pull }: Pull) {
  const reviews = pull.reviews.filter(
    ({ author, state }) => canWrite(repository, author) && state !== 'COMMENTED' && state !== 'PENDING',
  );
  return [...new Map(reviews.map(({ author, state }) => [author, state])).values()];
}

export async function merge(world: World, repository: Repository, issue: Pull, actor: User, options: MergeOptions) {
  if (issue.state === 'closed') throw new Refusal(405, 'Pull Request is not mergeable');
  if ((options.sha ?? issue.pull.headSha) !== issue.pull.headSha) {
    throw new Refusal(409, 'Head branch was modified. Review and try the merge again.');
  }
  if (!options.bypassRules) {
    const blocker = await obstacle(repository, issue);
    if (blocker) throw new Refusal(405, blocker.message);
    if (queueOf(repository, issue)) throw new Refusal(405, 'Changes must be made through the merge queue');
    const refusal = mergeRefusal(repository, issue, actor, options.method);
    if (refusal) throw new Refusal(405, refusal);
  }
  return land(world, repository, issue, actor, options);
}

export async function enqueue(world: World, repository: Repository, issue: Pull, actor: User, sha?: string) {
  const { pull } = issue;
  const queue = queueOf(repository, issue);
  if (!queue) throw new Refusal(422, `No merge queue found for branch '${pull.baseBranch}'`);
  if (issue.state === 'closed') throw new Refusal(422, 'Pull request is closed');
  if (pull.queuedBy) throw new Refusal(422, 'Pull request is already in the queue');
  if ((sha ?? pull.headSha) !== pull.headSha)
    throw new Refusal(422, 'Expected head oid does not match the current head');
  const blocker = await obstacle(repository, issue);
  if (blocker) throw new Refusal(422, blocker.message);
  pull.queuedBy = actor;
  issue.updatedAt = timestamp();
  if (queue === 'automatic')
    world.changeLater(repository, QUEUE_DELAY_MS, () => leaveQueue(world, repository, issue, true));
}

/** A queued pull request is merged if its checks in the queue `pass` and it still merges cleanly. */
export async function leaveQueue(world: World, repository: Repository, issue: Pull, pass: boolean): Promise<void> {
  const { queuedBy, baseSha, headSha } = issue.pull;
  if (queuedBy && pass && (await repository.git.mergedTree(baseSha, headSha))) {
    await land(world, repository, issue, queuedBy, { method: 'squash' });
  }
  issue.pull.queuedBy = undefined;
}

async function land(
  world: World,
  repository: Repository,
  issue: Pull,
  actor: User,
  options: MergeOptions,
): Promise<Merge> {
  const { git } = repository;
  const { pull, number } = issue;
  const mergeCommit = await commitMerge(repository, issue, options);
  if (!mergeCommit) throw new Refusal(405, 'Pull Request is not mergeable');
  const landed = await git.between(pull.baseSha, mergeCommit);
  git.setRef(`refs/heads/${pull.baseBranch}`, mergeCommit);
  setState(issue, 'closed');
  pull.merge = { number, sha: pull.headSha, mergeCommit, method: options.method, actor: actor.login, at: timestamp() };
  repository.merges.push(pull.merge);
  if (pull.baseBranch === repository.defaultBranch) {
    // Code and HTML comments are inert in a body, but not in a commit message.
    const prose = issue.body.replace(/<!--.*?-->|(?<!\\)(`+).*?\1/gs, '');
    closeMentioned(repository, [prose, ...landed.map((commit) => commit.message)].join('\n'));
  }
  await afterPush(world, repository, actor);
  return pull.merge;
}

async function commitMerge({ git }: Repository, issue: Pull, { method, title, message }: MergeOptions) {
  const { baseSha, headSha, branch } = issue.pull;
  if (method === 'rebase') return git.rebase(baseSha, headSha);
  const tree = await git.mergedTree(baseSha, headSha);
  if (!tree) return undefined;
  if (method === 'merge') {
    const text = `${title ?? `Merge pull request #${issue.number} from ${branch}`}\n\n${message ?? issue.title}`;
    return git.commitTree(tree, [baseSha, headSha], issue.author.login, text);
  }
  const body = message ?? (await git.between(baseSha, headSha)).map((commit) => `* ${commit.message}`).join('\n\n');
  return git.commitTree(
    tree,
    [baseSha],
    issue.author.login,
    `${title ?? `${issue.title} (#${issue.number})`}\n\n${body}`,
  );
}

function closeMentioned(repository: Repository, text: string): void {
  for (const [, named, linked, number] of text.matchAll(CLOSING_KEYWORD)) {
    const issue = repository.issues[Number(number) - 1];
    const isOurs = sameName(named ?? linked ?? fullName(repository), fullName(repository));
    if (isOurs && issue && !issue.pull) setState(issue, 'closed');
  }
}
