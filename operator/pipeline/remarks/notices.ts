import { inertLine } from '../../lib/text/inert.ts';
import type { TeamRemark } from './collect.ts';

export const howToLiftHold = 'To go on, comment `/unhold`, or resolve the thread that has the `/hold`.';

const plainUrl = /^https?:\/\/[^\s<>()[\]]{1,300}$/;

/** Markdown that names a remark without quoting it. */
export function remarkLink({ author, subject, body, url, on, isConfidential }: TeamRemark): string {
  if (subject === 'label') return `the label ${inertLine(body, 60)}`;
  if (subject === 'description') return "an edit of the issue's description";
  if (isConfidential) return 'an internal note';
  const what = on === 'issue' ? 'comment on the issue' : 'comment';
  return `${inertLine(author, 60)}'s ${url && plainUrl.test(url) ? `[${what}](${url})` : what}`;
}

export function howWaitEnds({ subject, voice }: TeamRemark): string {
  if (subject === 'label') return 'To go on, take the label off, or comment `/unhold`.';
  if (subject === 'description') return 'To go on, someone with write access comments `/unhold`.';
  const own = voice === 'person' ? 'approves in a review' : 'comments `/unhold`';
  return `It holds until its author ${own}, or someone with write access comments \`/unhold\`.`;
}

export function waitNotice(remark: TeamRemark): string {
  const unproven = remark.voice === 'unproven' && remark.subject !== 'label';
  const why = remark.isConfidential
    ? 'What the agent reads can become public'
    : 'Nothing proves that its author can write here';
  return [
    `Nothing is merged for now, because of ${remarkLink(remark)}.`,
    ...(unproven ? [`${why}, so it is not passed to the agent.`] : []),
    howWaitEnds(remark),
  ].join(' ');
}
