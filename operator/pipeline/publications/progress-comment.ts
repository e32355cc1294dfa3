import type { Expedition } from '../../api/expedition.ts';
import { issueLeftOpen } from '../issue-closing.ts';
import { developerText, isRoutine } from './developer-text.ts';

const leftOpen = {
  blocked:
    'This issue is still open, because it depends on an open issue. Close that one or remove the dependency. The operator tries again for up to a week.',
  refused: 'The operator could not close this issue. Please close it.',
};

/** It changes only at the turns that a reader of the issue cares about, since each edit costs write quota. */
export function progressComment({ metadata, status }: Pick<Expedition, 'metadata' | 'status'>): string {
  const name = `Expedition \`${metadata.name}\``;
  const url = status.pullRequest?.url;
  const open = issueLeftOpen(status);
  if (status.phase === 'Succeeded' && open) return `${name} has merged ${url}\n\n${leftOpen[open]}`;
  if (status.phase === 'Succeeded') return `${name} is done${url ? `: ${url}` : '.'}`;
  const pullRequest = url ? `\n\nPull request: ${url}` : '';
  if (isRoutine(status)) return `${name} is working on this.${pullRequest}`;
  return `${name}: ${developerText(status)}${pullRequest}`;
}
