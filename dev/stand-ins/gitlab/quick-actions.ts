import { update } from './items.ts';
import { approve, merge, requestReview, submitReview } from './merge-requests.ts';
import type { Issue, MergeRequest } from './model.ts';
import type { Act } from './world.ts';

const COMMAND =
  /(?<=^|\n)\/(merge|approve|close|reopen|label|request_review|submit_review)(?: ([^\n]*))?(?:\s*\n|\s*$)/gi;

/** Takes the commands out of a note or a description. `run` carries them out with the rights of whoever posted it. */
export function quickActions(posted: string) {
  const text = posted.replaceAll('\r', '');
  const commands = [...text.matchAll(COMMAND)];
  return {
    text: text.replace(COMMAND, '').trimEnd(),
    async run(act: Act, item: Issue | MergeRequest): Promise<void> {
      for (const [, word = '', argument = ''] of commands) {
        const name = word.toLowerCase();
        if (name === 'close') update(act, item, { state: 'closed' });
        if (name === 'reopen') update(act, item, { state: 'opened' });
        if (name === 'label') update(act, item, { labels: [...item.labels, argument.replace(/[~"]/g, '')] });
        if (item.kind !== 'merge_request') continue;
        if (name === 'approve') approve(act, item);
        if (name === 'submit_review') submitReview(act, item);
        if (name === 'request_review') requestReview(act, item, act.world.user(argument.replace('@', '')));
        // A command that cannot be carried out is dropped.
        if (name === 'merge') await merge(act, item, {}).catch(() => undefined);
      }
    },
  };
}
