import type { Reply } from '../../../agent-image/protocol/report.ts';
import type { Point } from '../../api/state/step.ts';
import { inert, inertLine } from '../../lib/text/inert.ts';
import { plural, short } from '../../lib/text/wording.ts';

function heading(point: Point): string {
  const who = point.author ? inertLine(point.author, 60) : `P${point.priority}`;
  const place = point.file ? ` in ${inertLine(point.file, 150)}${point.line ? `:${point.line}` : ''}` : '';
  return `**${who}**${place}`;
}

export function verdictComment(sha: string, findings: Point[], skipped: string | undefined): string {
  const verdict = findings.length > 0 ? plural(findings.length, 'finding') : skipped ? 'incomplete' : 'no findings';
  return [
    `### Review of ${short(sha)}: ${verdict}`,
    ...(skipped ? [`The review command was skipped: ${inertLine(skipped)}`] : []),
    ...findings.slice(0, 50).map((point) => `${heading(point)}\n\n${inert(point.text, 900)}`),
  ].join('\n\n');
}

export interface Answer {
  point: Point;
  reply: Reply | undefined;
  commit: string | undefined;
  followUpUrl: string | undefined;
}

export function disposition({ reply, commit, followUpUrl }: Answer): string {
  if (!reply) return 'The agent gave no answer to this point.';
  const explanation = inertLine(reply.explanation, 600);
  switch (reply.disposition) {
    case 'fixed':
      return commit ? `**Fixed** in ${commit}. ${explanation}` : `**Called fixed, with no commit.** ${explanation}`;
    case 'answered':
      return `**Answered.** ${inertLine(reply.explanation, 4000)}`;
    case 'outOfScope':
      return `**Valid, but out of scope**; ${followUpUrl ? `see ${followUpUrl}` : 'no issue was filed'}. ${explanation}`;
    case 'declined':
      return `**Declined.** ${explanation}`;
  }
}

export function repliesComment(answers: Answer[]): string {
  const entries = answers.map(
    (answer) => `- ${heading(answer.point)}: ${inertLine(answer.point.text, 200)}\n\n  ${disposition(answer)}`,
  );
  return ['### Replies to the review', ...entries].join('\n\n');
}

export function followUpIssue(point: Point, reply: Reply, pullRequestUrl: string): { title: string; body: string } {
  return {
    title: inertLine(reply.followUpTitle || point.text, 200) || 'Follow up on a review',
    body: [
      `Raised in the review of ${pullRequestUrl}, and left out of it.`,
      `${heading(point)}\n\n${inert(point.text)}`,
      `**Why it was left out**\n\n${inert(reply.explanation)}`,
    ].join('\n\n'),
  };
}
