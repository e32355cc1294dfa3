import * as z from 'zod';
import { path } from '../../lib/http/rest-client.ts';
import { isServiceError, ServiceError } from '../../lib/http/service-error.ts';
import { hasName } from '../../lib/text/case.ts';
import type { ReviewDraft } from '../../ports/feedback.ts';
import { type DraftComment, lineInPatch, withComments } from '../common/review-draft.ts';
import type { GitLabApi } from './api.ts';
import { discussion, isResolved, notesOf, threadReply } from './notes.ts';
import { loginOf, type People } from './people.ts';
import { withoutQuickActions } from './text.ts';

/** The system note that records a request for changes. */
export const OBJECTED = 'requested changes';

const reviewerReply = z.object({ user: loginOf, state: z.string() });
export const versionReply = z.object({
  id: z.number(),
  head_commit_sha: z.string().nullable(),
  created_at: z.string(),
});
const versionDiffReply = z.object({
  base_commit_sha: z.string().nullable(),
  start_commit_sha: z.string().nullable(),
  diffs: z.object({ old_path: z.string(), new_path: z.string(), diff: z.string() }).array(),
});

export type Reviewer = z.infer<typeof reviewerReply>;

const at = (iid: number) => path`/merge_requests/${iid}`;

export async function reviewersOf(api: GitLabApi, iid: number): Promise<Reviewer[]> {
  return (await api.project()).get(`${at(iid)}/reviewers`, reviewerReply.array());
}

/** Reviewers stay listed after they have reviewed. */
export const isAwaited = ({ state }: Reviewer) => ['unreviewed', 'review_started'].includes(state);

/** REST has no other way to change a reviewer's state. A note that is only a command leaves no comment. */
async function quickAction(api: GitLabApi, iid: number, body: string): Promise<void> {
  await (await api.project()).send('POST', `${at(iid)}/notes`, { body });
}

/** Asks those of `logins` who have reviewed to look again. Not one who has approved, since they would lose that. */
export async function askAgain(api: GitLabApi, iid: number, logins: string[]): Promise<void> {
  const done = (await reviewersOf(api, iid)).filter(
    (it) => hasName(logins, it.user) && !isAwaited(it) && it.state !== 'approved',
  );
  const notes = done.length > 0 ? await notesOf(api, { kind: 'merge_requests', iid }) : [];
  for (const { user, state } of done) {
    // Asking resets their state, which on an older server is the only record of a request for changes.
    const isRecorded = notes.some((note) => note.system && note.author === user && note.body === OBJECTED);
    if (state !== 'requested_changes' || isRecorded) await quickAction(api, iid, `/request_review @${user}`);
  }
}

export async function resolveThread(api: GitLabApi, iid: number, threadId: string): Promise<void> {
  const project = await api.project();
  const thread = at(iid) + path`/discussions/${threadId}`;
  if (!isResolved(await project.get(thread, threadReply))) await project.send('PUT', thread, { resolved: true });
}

/** A review is several writes here. Its text comes last, so one that was cut short is not taken for complete. */
export async function submitReview(api: GitLabApi, people: People, iid: number, draft: ReviewDraft): Promise<void> {
  const { username } = await people.own();
  const rest = draft.comments.length > 0 ? await placeComments(api, iid, username, draft) : [];
  if ((await reviewersOf(api, iid)).some((it) => it.user === username && isAwaited(it))) {
    // The command also sends the account's drafts, which with a personal token are a person's.
    const drafts = await (await api.project()).get(`${at(iid)}/draft_notes`, z.unknown().array());
    if (drafts.length === 0) await quickAction(api, iid, '/submit_review reviewed');
  }
  await discussion(api, people, { kind: 'merge_requests', iid }).add(withComments(draft.body, rest));
}

/** Resolves to the comments that are not on their lines. */
async function placeComments(api: GitLabApi, iid: number, own: string, draft: ReviewDraft): Promise<DraftComment[]> {
  const project = await api.project();
  const [versions, notes] = await Promise.all([
    project.list(`${at(iid)}/versions`, versionReply.array()),
    notesOf(api, { kind: 'merge_requests', iid }),
  ]);
  if (versions.length === 0) throw new ServiceError('Unavailable', `GitLab is still preparing !${iid}`);
  const version = versions.find(({ head_commit_sha }) => head_commit_sha === draft.sha);
  if (!version) return draft.comments;
  const { diffs, ...commits } = await project.get(`${at(iid)}/versions/${version.id}`, versionDiffReply);
  const shas = { base_sha: commits.base_commit_sha, start_sha: commits.start_commit_sha, head_sha: draft.sha };
  const ours = notes.filter(({ author }) => author === own);

  async function place({ file, line, ...comment }: DraftComment): Promise<boolean> {
    const body = withoutQuickActions(comment.body).trim();
    const isThere = ours.some(
      (it) => it.position?.new_path === file && it.position.new_line === line && it.body.trim() === body,
    );
    if (isThere) return true;
    const changed = diffs.find(({ new_path }) => new_path === file);
    const found = changed && lineInPatch(changed.diff, line);
    if (!found) return false;
    const lines = { old_path: changed.old_path, new_path: file, old_line: found.oldLine, new_line: line };
    const position = { position_type: 'text', ...shas, ...lines };
    try {
      await project.send('POST', `${at(iid)}/discussions`, { body, position });
      return true;
    } catch (error) {
      if (!isServiceError(error, 'Refused')) throw error;
      return false;
    }
  }

  const rest: DraftComment[] = [];
  for (const comment of draft.comments) if (!(await place(comment))) rest.push(comment);
  return rest;
}
