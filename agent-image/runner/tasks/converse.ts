import { combineTurns, mendAnswerSchema, turnAnswerSchema } from '../agent/answers.ts';
import { Conversation } from '../agent/conversation.ts';
import { refusalPrompt } from '../agent/git-prompts.ts';
import { conflictsPrompt, omissionsPrompt, paragraphs, skillPrompt } from '../agent/prompts.ts';
import type { StepContext, TaskOf, TaskResult } from '../context.ts';
import { StepFailure } from '../failure.ts';
import { commitSubject } from '../git/commit-subject.ts';
import type { Author } from '../git/commits.ts';
import { confineChanges } from '../git/confine.ts';
import { outlineOf } from '../git/outline.ts';
import { keepingReadOnly } from '../git/submodules/agent-turn.ts';
import { syncSubmodules } from '../git/submodules/sync.ts';
import { WorkingBranch } from '../git/working-branch.ts';
import { checkedChange, templateOmissions, templatePrompt } from '../template/fill.ts';
import { findTemplates } from '../template/find.ts';
import { hooksMayBeMissing, runCommand } from './repository-commands.ts';

/** One turn of a conversation with a person. `commands.setup` is run only before a commit, for its hooks. */
export async function converse(context: StepContext, task: TaskOf<'converse'>): Promise<TaskResult> {
  const { agent, onlyUnder } = task;
  const branch = new WorkingBranch(context);
  const { git, leftovers, commits } = branch;
  const options = { id: task.conversation, agent, git };
  const ask = async (prompt: string, steerable = false) => {
    const conversation = new Conversation(context, { ...options, steerable });
    return (await keepingReadOnly(git, context, () => conversation.ask(prompt, turnAnswerSchema))).answers;
  };
  let commitMessage = 'docs: write a specification';
  let isSetUp = false;
  const setUp = async () => {
    if (isSetUp || !context.brief.commands.setup) return;
    isSetUp = true;
    const failed = await leftovers.during('setup', () => runCommand(context, 'setup', git.directory));
    if (failed) context.log.warn(hooksMayBeMissing);
  };
  const author: Author = {
    resolve: async (files) => {
      await ask(
        paragraphs(await skillPrompt(context.toolkit.skillsDirectory, 'resolve-conflicts'), conflictsPrompt(files)),
      );
    },
    // The agent has been told that its edits in the folder are committed. `confine` takes any others out again.
    decide: async () => {
      await setUp();
      const start = await git.run('rev-parse', 'HEAD');
      for (;;) {
        const refusal = await commits.commit(await leftovers.work(), commitMessage, author);
        if (!refusal) return;
        await commits.mend(refusal, author);
        await undoOutside(start);
      }
    },
    hooks: {
      install: setUp,
      mend: async (refusal) => {
        const [answer] = await new Conversation(context, { ...options, steerable: false }).ask(
          refusalPrompt(refusal),
          mendAnswerSchema,
        );
        if (answer.outcome === 'couldNot') throw new StepFailure('AgentGaveUp', answer.summary);
        const message = answer.uncommitted?.message?.trim() || undefined;
        if (refusal.of !== 'merge') commitMessage = message ?? commitMessage;
        return message;
      },
    },
  };
  const undoOutside = async (start: string) => {
    const undone = await confineChanges(git, leftovers, start, onlyUnder);
    if (undone.length === 0) return;
    await syncSubmodules(git, context, undone);
    context.log.warn(`Edits outside ${onlyUnder} were undone: ${[...new Set(undone)].join(', ')}`);
  };
  const confine = async () => {
    await branch.reclaim(author);
    await branch.mergeRemote(author);
    await undoOutside((await branch.remoteHead()) ?? (await branch.forkPoint()));
  };
  const outline = async () => {
    const changed = await git.list('diff', '--name-only', '--no-renames', await branch.forkPoint(), 'HEAD');
    return outlineOf(git, onlyUnder, changed);
  };

  const { earlierWork } = await branch.open();
  await confine();
  await branch.markTaskStart(earlierWork ?? 'HEAD');
  const prompt = paragraphs(await skillPrompt(context.toolkit.skillsDirectory, agent.skill), agent.prompt);
  const answer = (await ask(prompt, true)).reduce(combineTurns);
  const { summary: message, turn } = answer;
  await confine();

  // An earlier try may have pushed this turn's work and died before its report.
  const pushedEarlier = !!earlierWork && !!(await branch.remoteHead()) && (await branch.differsFrom(earlierWork));
  if (!pushedEarlier && !(await branch.differsFrom('HEAD'))) {
    await branch.markTaskDone();
    return { outcome: 'Unchanged', message, turn, outline: await outline(), headSha: await branch.remoteHead() };
  }

  // Most turns edit nothing, so the template is shown only now.
  const offer = await findTemplates(context, git);
  let described = answer.change;
  if (offer) {
    const [filled] = await ask(paragraphs(templatePrompt(offer), 'Give your answer again, with that in `change`.'));
    described = filled.change ?? described;
  }
  const wanted = [...(described ? [] : ['the `change` description']), ...templateOmissions(offer, described)];
  if (wanted.length > 0) described = (await ask(omissionsPrompt(wanted)))[0].change ?? described;
  if (!described)
    throw new StepFailure('NoAnswer', "Asked twice, the agent's answer still lacks the `change` description.");
  const change = checkedChange(offer, described, context.log);
  commitMessage = commitSubject(change.title, commitMessage);
  const commit = async () => {
    await confine();
    await author.decide();
  };
  await commit();
  const headSha = await branch.push(author, commit);
  await branch.markTaskDone();
  return { outcome: 'Succeeded', message, turn, outline: await outline(), change, headSha };
}
