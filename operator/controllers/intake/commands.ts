import type { Expedition } from '../../api/expedition.ts';
import { annotations } from '../../api/group.ts';
import { onlyReviews } from '../../api/missions.ts';
import { expeditions } from '../../api/resources.ts';
import { commandKey, commandMarker, isOurs } from '../../pipeline/publications/marker.ts';
import { commandRefused, heldWithoutProof, stillHeld } from '../../pipeline/publications/unproven-comments.ts';
import { type Command, parseCommand } from '../../pipeline/slash-command.ts';
import type { Comment } from '../../ports/forge.ts';
import type { Place } from '../../ports/tracker.ts';
import { commentIfAllowed } from '../../runtime/comment-if-allowed.ts';
import { type Edit, effectOf, noLongerHeld } from './command-effects.ts';
import { applyHold, holdersOf } from './holds.ts';
import { claimedSubject, pullRequestSubject } from './ledger.ts';
import { type IntakePass, type StartRequest, startExpedition } from './pass.ts';

interface Said extends Comment {
  /** Unique across issues and pull requests. */
  key: string;
  about: Place;
}

/** The cursor moves only past this many comments, because a new cursor is a new request that no ETag covers. */
const maxCommentsReread = 50;
/** A forge may list a comment a moment after one that was written later. */
const overlapMs = 60_000;

/** Carries out the commands in new comments. The effect, the acknowledgement and the ledger can each be repeated. */
export async function handleCommands(pass: IntakePass): Promise<void> {
  const { repo, connection, ledgers } = pass;
  const stored = (await ledgers.read(repo.metadata)).commands;
  // The ledger outlives a WatchedRepo that is deleted. What was said while there was none is history.
  const isCurrent = stored && Date.parse(stored.since) >= Date.parse(repo.metadata.creationTimestamp);
  const cursor = isCurrent ? stored : { since: pass.listeningSince, handled: [] };
  const since = new Date(cursor.since);
  const [onIssues, onPullRequests] = await Promise.all([
    connection.tracker.commentsSince(since),
    connection.forge.commentsSince(since),
  ]);
  const comments: Said[] = [
    ...onIssues.map((comment) => ({
      ...comment,
      key: commandKey('issue', comment.id),
      about: { issue: comment.issueId },
    })),
    ...onPullRequests.map((comment) => ({
      ...comment,
      key: commandKey('pullRequest', comment.id),
      about: { pullRequest: comment.number },
    })),
  ].sort((a, b) => Date.parse(a.createdAt) - Date.parse(b.createdAt));

  const handled = new Set(cursor.handled);
  const save = (from: string) =>
    ledgers.update(repo.metadata, (ledger) => {
      const kept = comments.filter(
        ({ key, createdAt }) => handled.has(key) && Date.parse(createdAt) >= Date.parse(from),
      );
      ledger.commands = { since: from, handled: from === cursor.since ? [...handled] : kept.map(({ key }) => key) };
    });
  for (const comment of comments) {
    if (handled.has(comment.key) || !(await obey(pass, comment))) continue;
    handled.add(comment.key);
    await save(cursor.since);
  }
  const latest = Date.parse(comments.at(-1)?.createdAt ?? '') - overlapMs;
  await save(
    comments.length > maxCommentsReread && latest > since.getTime() ? new Date(latest).toISOString() : cursor.since,
  );
}

/** So that what is said while intake is off, or a dry run, is not carried out once it is on again. */
export async function stopListening({ repo, ledgers }: Pick<IntakePass, 'repo' | 'ledgers'>): Promise<void> {
  await ledgers.update(repo.metadata, (ledger) => {
    delete ledger.commands;
  });
}

/** Resolves to whether the comment had a command. A stranger's gets no answer, so that nobody can make us write. */
async function obey(pass: IntakePass, comment: Said): Promise<boolean> {
  const { connection, repo } = pass;
  const { about } = comment;
  const command = isOurs(comment) ? undefined : parseCommand(comment.body);
  if (!command) return false;
  const standing = await connection.standing(comment.author, about);
  if (standing === 'stranger') return true;
  const reply = await (standing === 'writer' ? carryOut : holdOrRefuse)(pass, comment, command);
  const mark = commandMarker('issue' in about ? 'issue' : 'pullRequest', comment.id);
  if ('pullRequest' in about) await commentIfAllowed(connection.forge.discussion(about.pullRequest), mark, reply);
  else if (!repo.spec.tracker.readOnly) await commentIfAllowed(connection.tracker.discussion(about.issue), mark, reply);
  return true;
}

/** Someone who only may be on the team can hold, and take that back. Resolves to the reply. */
async function holdOrRefuse(pass: IntakePass, { about, author }: Said, { verb }: Command): Promise<string> {
  if (verb !== 'hold' && verb !== 'unhold') return commandRefused(author, about);
  const holders = await changeHold(pass, about, verb, { login: author, trusted: false });
  if (verb === 'hold') return heldWithoutProof;
  return holders ? stillHeld(holders, author, about) : noLongerHeld;
}

/** Resolves to who holds it afterwards. */
async function changeHold(
  pass: IntakePass,
  about: Place,
  verb: 'hold' | 'unhold',
  person: { login: string; trusted: boolean },
): Promise<string | undefined> {
  const expedition = latestFor(pass, about);
  const subject =
    'issue' in about ? about.issue : (expedition?.status.issue?.id ?? pullRequestSubject(about.pullRequest));
  const ledger = await pass.ledgers.update(pass.repo.metadata, (state) => applyHold(state, subject, verb, person));
  if (expedition) pass.wake(expedition);
  return holdersOf(ledger, subject);
}

/** A trusted person's command. Resolves to the reply. */
async function carryOut(pass: IntakePass, comment: Said, command: Command): Promise<string> {
  const { about } = comment;
  const started = pass
    .expeditions()
    .find(({ metadata, spec }) => spec.breakdown && metadata.annotations?.[annotations.command] === comment.key);
  const expedition = started ?? latestFor(pass, about);
  const repeated = expedition?.metadata.annotations?.[annotations.command] === comment.key;
  const effect = effectOf(command, comment, expedition);
  let reply = 'reply' in effect ? effect.reply : '';
  if (repeated) {
    reply = `Done, by Expedition \`${expedition.metadata.name}\`.`;
  } else if (!('issue' in about) && (command.verb === 'breakdown' || expedition?.spec.mission === 'architect')) {
    reply =
      command.verb === 'breakdown'
        ? 'Say `/breakdown` on the issue that is to track it.'
        : 'The architect takes no commands from comments.';
  } else if (effect.type === 'start') {
    const name = await startExpedition(pass, subjectOf(command, about), comment.key, {
      [annotations.vouchedAt]: comment.createdAt,
      [annotations.command]: comment.key,
    });
    reply = `Started Expedition \`${name}\`.`;
  } else if (effect.type === 'edit' && expedition) {
    await applyEdit(pass, expedition, effect.edit, comment.key);
  } else if (effect.type === 'hold' || effect.type === 'unhold') {
    await changeHold(pass, about, effect.type, { login: comment.author, trusted: true });
  }
  return reply;
}

function subjectOf(command: Command, about: Said['about']): StartRequest {
  if (command.verb !== 'breakdown' || !('issue' in about)) return about;
  const { specPath, milestone, maxIssues, dryRun } = command;
  return { breakdown: { specPath, milestone, maxIssues, trackingIssue: about.issue }, dryRun };
}

function latestFor(pass: IntakePass, about: Said['about']): Expedition | undefined {
  const isAbout = (expedition: Expedition) =>
    'issue' in about
      ? (claimedSubject(expedition) ?? String(expedition.spec.issue)) === about.issue
      : (expedition.status.pullRequest?.number ?? expedition.spec.pullRequest) === about.pullRequest;
  const found = pass
    .expeditions()
    .filter((expedition) => isAbout(expedition) && !expedition.spec.dryRun && !onlyReviews(expedition))
    .sort((a, b) => a.metadata.creationTimestamp.localeCompare(b.metadata.creationTimestamp));
  return (
    found.find(({ status }) => !status.finishedAt) ?? found.findLast(({ status }) => status.branch) ?? found.at(-1)
  );
}

/** The edit and the note that it was made are one write. */
async function applyEdit(
  { cluster }: IntakePass,
  { metadata }: Expedition,
  edit: Edit,
  commentKey: string,
): Promise<void> {
  const { resourceVersion } = metadata;
  const patch = {
    metadata: { resourceVersion, annotations: { ...edit.annotations, [annotations.command]: commentKey } },
    spec: edit.spec,
  };
  cluster.caches.expeditions.assume(await cluster.client.patch(expeditions, metadata, patch));
}
