import { randomUUID } from 'node:crypto';
import { maxFindings, reviewAnswerSchema } from '../agent/answers.ts';
import { Conversation } from '../agent/conversation.ts';
import { paragraphs, skillPrompt } from '../agent/prompts.ts';
import { strayColours } from '../checks/colours.ts';
import type { StepContext, TaskOf, TaskResult } from '../context.ts';
import { freshCheckout, remoteRef } from '../git/clone.ts';

/** Judge a commit. `commands.setup` is not run: it would run the commit's code, which could then rig the verdict. */
export async function review(
  context: StepContext,
  { agent, commit, colourTokens }: TaskOf<'review'>,
): Promise<TaskResult> {
  const { brief, toolkit, log } = context;
  const base = remoteRef(brief.baseBranch);
  const git = await freshCheckout(context, commit);
  const colours = colourTokens ? await strayColours(git, base, colourTokens, log) : [];
  await context.cache?.restore(git);
  const conversation = new Conversation(context, {
    id: randomUUID(),
    agent,
    git,
    steerable: false,
  });
  const prompt = paragraphs(await skillPrompt(toolkit.skillsDirectory, agent.skill), agent.prompt);
  const [answer] = await conversation.ask(prompt, reviewAnswerSchema);
  const findings = [...answer.findings, ...colours].sort((a, b) => a.priority - b.priority);
  if (findings.length > maxFindings)
    log.warn(`Only the first ${maxFindings} of ${findings.length} findings are reported.`);
  return { outcome: 'Succeeded', message: answer.summary, findings: findings.slice(0, maxFindings) };
}
