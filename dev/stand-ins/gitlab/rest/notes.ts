import * as z from 'zod';
import { hunkUpTo } from '../../kit/patches.ts';
import { Refusal } from '../../kit/server.ts';
import { addNote } from '../items.ts';
import {
  DEVELOPER,
  found,
  type Issue,
  type Item,
  isThread,
  MAINTAINER,
  type MergeRequest,
  type Note,
  now,
  numbered,
} from '../model.ts';
import { quickActions } from '../quick-actions.ts';
import { created, need, ok, type ProjectCall, page, type Routes, sorted, userShape } from './route.ts';

const noteSchema = z.strictObject({ body: z.string().min(1) });
const diffNoteSchema = noteSchema.extend({
  position: z.strictObject({
    ...{ position_type: z.literal('text'), base_sha: z.string(), start_sha: z.string(), head_sha: z.string() },
    ...{ old_path: z.string(), new_path: z.string(), old_line: z.int().optional(), new_line: z.int() },
  }),
});

const discussionId = ({ threadId }: Note) => threadId.toString(16).padStart(40, 'd');
const threadOf = (item: Item, note: Note) => item.notes.filter(({ threadId }) => threadId === note.threadId);
const isAlone = (item: Item, note: Note) => !isThread(item, note);

function positionShape({ path, startLine, line }: NonNullable<Note['position']>) {
  const at = (new_line: number) => ({ new_line, old_line: null });
  return { new_path: path, ...at(line), line_range: startLine ? { start: at(startLine), end: at(line) } : null };
}

function noteShape(item: Item, note: Note) {
  const { id, body, position, system = false, internal = false, resolved = false } = note;
  return {
    ...{ id, body, system, internal },
    type: position ? 'DiffNote' : isAlone(item, note) ? null : 'DiscussionNote',
    author: userShape(note.author),
    ...(position && { position: positionShape(position) }),
    ...(isAlone(item, note) ? { resolvable: false } : { resolvable: true, resolved }),
    created_at: note.createdAt,
    updated_at: note.updatedAt,
  };
}

function discussionShape(item: Item, note: Note) {
  const notes = threadOf(item, note).map((it) => noteShape(item, it));
  return { id: discussionId(note), individual_note: isAlone(item, note), notes };
}

function routesUnder(parent: string, itemOf: (call: ProjectCall) => Issue | MergeRequest): Routes {
  const discussionOf = (call: ProjectCall) =>
    found(
      itemOf(call).notes.find((note) => discussionId(note) === call.params.discussion_id),
      'Discussion',
    );

  function editable(call: ProjectCall): Note {
    const note = found(itemOf(call).notes.find(({ id, system }) => !system && id === Number(call.params.note_id)));
    if (note.author !== call.user) need(call, MAINTAINER);
    return note;
  }

  async function post(call: ProjectCall, threadId?: number) {
    const item = itemOf(call);
    const actions = quickActions(call.body(noteSchema).body);
    const note = actions.text ? addNote(call, item, { body: actions.text, threadId }) : undefined;
    await actions.run(call, item);
    return note ? created(noteShape(item, note)) : { status: 202, body: { commands_changes: {}, summary: [] } };
  }

  return {
    [`GET ${parent}/notes`]: (call) =>
      page(call, sorted(call, itemOf(call).notes), (note) => noteShape(itemOf(call), note)),
    [`POST ${parent}/notes`]: (call) => post(call),
    [`PUT ${parent}/notes/{note_id}`]: async (call) => {
      const actions = quickActions(call.body(noteSchema).body);
      const note = Object.assign(editable(call), { body: actions.text, updatedAt: now() });
      await actions.run(call, itemOf(call));
      return ok(noteShape(itemOf(call), note));
    },
    [`DELETE ${parent}/notes/{note_id}`]: (call) => {
      const { notes } = itemOf(call);
      notes.splice(notes.indexOf(editable(call)), 1);
      return { status: 204 };
    },
    [`GET ${parent}/discussions`]: (call) => {
      const item = itemOf(call);
      const firsts = item.notes.filter((note) => threadOf(item, note)[0] === note);
      return page(call, firsts, (note) => discussionShape(item, note));
    },
    [`GET ${parent}/discussions/{discussion_id}`]: (call) => ok(discussionShape(itemOf(call), discussionOf(call))),
    [`POST ${parent}/discussions/{discussion_id}/notes`]: (call) => post(call, discussionOf(call).threadId),
  };
}

export const noteRoutes: Routes = {
  // An unchanged line must be given by both of its numbers, and an added one by the new number alone.
  'POST /merge_requests/{iid}/discussions': async (call) => {
    const request = numbered(call.project.mergeRequests, call.params.iid);
    const { body, position } = call.body(diffNoteSchema);
    const { new_path: path, new_line: line } = position;
    const files = await call.project.git.patches(position.base_sha, position.head_sha);
    const shown = hunkUpTo(files.find((it) => it.path === path)?.patch, line)?.at(-1);
    if (!shown || shown.oldLine !== position.old_line) {
      throw new Refusal(400, '400 Bad request - Note {:line_code=>["must be a valid line code"]}');
    }
    const actions = quickActions(body);
    const note = addNote(call, request, { body: actions.text, position: { path, line } });
    await actions.run(call, request);
    return created(discussionShape(request, note));
  },

  'PUT /merge_requests/{iid}/discussions/{discussion_id}': (call) => {
    const request = numbered(call.project.mergeRequests, call.params.iid);
    const first = found(
      request.notes.find((note) => discussionId(note) === call.params.discussion_id),
      'Discussion',
    );
    if (request.author !== call.user) need(call, DEVELOPER);
    if (isAlone(request, first)) throw new Refusal(403, '403 Forbidden');
    const { resolved } = call.body(z.strictObject({ resolved: z.boolean() }));
    for (const note of threadOf(request, first)) note.resolved = resolved;
    return ok(discussionShape(request, first));
  },

  ...routesUnder('/issues/{iid}', ({ project, params }) => numbered(project.issues, params.iid)),
  ...routesUnder('/merge_requests/{iid}', ({ project, params }) => numbered(project.mergeRequests, params.iid)),
};
