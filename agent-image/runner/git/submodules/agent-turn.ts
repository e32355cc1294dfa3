import type { StepContext } from '../../context.ts';
import type { Git } from '../git.ts';
import { undoReadOnlyEdits, watchReadOnlyFiles } from './edits.ts';
import { mayHaveSubmodules } from './placed.ts';
import { syncSubmodules } from './sync.ts';

/** Runs the agent, and leaves submodules and siblings as a clone of its work would have them. */
export async function keepingReadOnly<T>(
  git: Git,
  context: StepContext,
  ask: () => Promise<T>,
): Promise<{ answers: T; undone: string[] }> {
  await watchReadOnlyFiles(git, context);
  const answers = await ask().catch(async (error: unknown) => {
    // This may be the last step. One that was told to stop can run no git, and leaves it to the next.
    if (!context.signal.aborted) await undoReadOnlyEdits(git, context);
    throw error;
  });
  if (!mayHaveSubmodules(git) && !context.brief.siblings) return { answers, undone: [] };
  const undone = await undoReadOnlyEdits(git, context);
  // Its own merge, reset or checkout leaves them behind.
  await syncSubmodules(git, context);
  return { answers, undone };
}
