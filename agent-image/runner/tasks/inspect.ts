import { randomUUID } from 'node:crypto';
import { type Inspection, inspectionSchema, shapingOmissions } from '../agent/answers.ts';
import { Conversation } from '../agent/conversation.ts';
import { appPrompt, omissionsPrompt, paragraphs, skillPrompt } from '../agent/prompts.ts';
import { browserServer } from '../app/browser.ts';
import { withDevServer } from '../app/dev-server.ts';
import { keepEvidence } from '../app/evidence.ts';
import { requirePath } from '../checks/required-path.ts';
import type { StepContext, TaskOf, TaskResult } from '../context.ts';
import { freshCheckout, remoteRef } from '../git/clone.ts';
import { requireSetup } from './repository-commands.ts';

/** Look at a commit, or at the app that it builds, and answer. Nothing is pushed. */
export async function inspect(context: StepContext, task: TaskOf<'inspect'>): Promise<TaskResult> {
  const { agent, devServer } = task;
  const base = remoteRef(context.brief.baseBranch);
  const git = await freshCheckout(context, task.commit ?? base);
  if (task.requiredPath !== undefined) await requirePath(git.directory, task.requiredPath);

  const browser = task.answer === 'bugs' ? await browserServer(context) : undefined;
  const id = randomUUID();
  const conversation = new Conversation(context, {
    id,
    agent,
    git,
    steerable: false,
    mcpServers: browser && [browser],
  });
  // The skill and the instructions are read before any of the commit's code runs.
  const prompt = paragraphs(
    await skillPrompt(context.toolkit.skillsDirectory, agent.skill),
    agent.prompt,
    devServer && appPrompt(devServer.url, browser !== undefined),
  );
  await conversation.guidance();
  if (task.setUp) await requireSetup(context, git.directory);
  else await context.cache?.restore(git);

  const ask = () => completeAnswer(context, conversation, task, prompt);
  try {
    const { summary, ...answer } = await (devServer ? withDevServer(context, git.directory, devServer, ask) : ask());
    if (answer.bugs) answer.bugs.sort((a, b) => a.priority - b.priority);
    return { outcome: 'Succeeded', message: summary, ...answer };
  } finally {
    await keepEvidence(context, id);
  }
}

/** A low score never stops an issue, so a second answer stands even if it is still not enriched. */
async function completeAnswer(
  { log }: StepContext,
  conversation: Conversation,
  task: TaskOf<'inspect'>,
  prompt: string,
): Promise<Inspection> {
  const schema = inspectionSchema(task.answer);
  const [first] = await conversation.ask(prompt, schema);
  if (shapingOmissions(first).length === 0) return first;
  const [second] = await conversation.ask(omissionsPrompt(shapingOmissions(first)), schema);
  const missing = shapingOmissions(second);
  if (missing.length > 0) log.warn(`Asked twice, the agent's answer still lacks ${missing.join(', ')}.`);
  return second;
}
