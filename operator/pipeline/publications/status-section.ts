import type { ExpeditionStatus } from '../../api/expedition-status.ts';
import { dollars, plural, short } from '../../lib/text/wording.ts';
import { stepKinds } from '../step-kinds.ts';
import { marker } from './marker.ts';
import { maxBody } from './pull-request-body.ts';
import { notesFor } from './status-notes.ts';

const gates = { CI: 'CIPassed', Review: 'Reviewed', Approval: 'Approved' };

function statusTable(status: ExpeditionStatus): string {
  const cells = Object.values(gates).map((type) => {
    const condition = status.conditions?.find((candidate) => candidate.type === type);
    if (condition?.status === 'True') return condition.reason === 'FindingsAccepted' ? 'findings left open' : 'passed';
    if (condition?.reason === 'Skipped') return 'skipped';
    return condition?.status === 'False' ? 'not passed' : 'open';
  });
  const fixes =
    status.steps?.filter(({ kind, attempt }) => stepKinds[kind].stage === 'CI' && attempt === 1).length ?? 0;
  const rounds = `${plural(status.review?.rounds ?? 0, 'review round')}, ${plural(fixes, 'CI fix', 'CI fixes')}`;
  const row = [short(status.pullRequest?.headSha ?? ''), ...cells, rounds, dollars(status.usage?.costUSD ?? 0)];
  const head = ['Commit', ...Object.keys(gates), 'Rounds', 'Cost'];
  return [head, head.map(() => '---'), row].map((line) => `| ${line.join(' | ')} |`).join('\n');
}

/** The body with its one status section brought up to date. Whatever people wrote around it stays. */
export function withStatusSection(body: string, uid: string, status: ExpeditionStatus): string {
  const [open, close] = [marker(uid, 'status'), marker(uid, 'status-end')];
  const notes = notesFor(status).map((note) => `- ${note}`);
  const parts = [statusTable(status), notes.join('\n')].filter(Boolean);
  const current = `${open}\n### Expedition status\n\n${parts.join('\n\n')}\n\n${close}`;
  if (body.replaceAll('\r\n', '\n').includes(current)) return body;
  const start = body.lastIndexOf(open);
  const end = body.indexOf(close, start);
  const updated =
    start >= 0 && end >= 0
      ? body.slice(0, start) + current + body.slice(end + close.length)
      : `${body.trimEnd()}\n\n${current}`;
  return updated.length <= maxBody ? updated : body;
}
