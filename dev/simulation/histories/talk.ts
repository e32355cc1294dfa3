import { timestamp } from '../../../operator/api/duration.ts';
import type { Remark } from '../../../operator/ports/feedback.ts';
import type { RecordingForge } from './recording-forge.ts';

export const listedBot = 'rabbit[bot]';

export const roles = {
  maintainer: 'writer',
  owner: 'writer',
  uma: 'unproven',
  ulf: 'unproven',
  eve: 'stranger',
  /** A user who has the listed bot's name. */
  rabbit: 'stranger',
  [listedBot]: 'listed bot',
  'lint[bot]': 'unlisted bot',
} as const;

export type Author = keyof typeof roles;
export type Place = 'conversation' | 'internal note' | 'review' | 'approval' | 'objection' | 'thread' | 'issue';
export type Command = '/hold' | '/unhold' | '/expedition approve' | '/expedition cancel' | '/expedition steer';

export interface Meaning {
  asks: 'request' | 'question' | 'nothing';
  wait?: boolean;
  command?: Command;
}

/** One text, and the truth about it. An edit makes another. */
export interface Said extends Meaning {
  /** Stands in the text, so that it can be followed into any brief. */
  word: string;
  author: Author;
  place: Place | 'description' | 'label' | 'issue label';
  threadId?: string;
  at: number;
  isEdit?: boolean;
  /** Deleted, or replaced by an edit. */
  isGone?: boolean;
  /** What a sorting step that did its task has said of it. */
  sortedAs?: 'what it means' | 'unsure';
}

const textOf = ({ command, word }: Said): string => {
  if (!command) return `About ${word}.`;
  return command === '/expedition steer' ? `${command} ${word}` : command;
};

/** People and bots speak on the forge through this, and it keeps what they meant. */
export class Talk {
  readonly said: Said[] = [];
  readonly approvals: { author: Author; at: number }[] = [];
  /** When a person last resolved each thread. */
  readonly resolvedAt = new Map<string, number>();
  botAskedAt?: number;
  readonly #forge: RecordingForge;
  readonly #comments = new Map<Said, { body: string }>();

  /** An App is a stranger, and a bot with an account of its own may have write access. */
  constructor(forge: RecordingForge, botStanding: 'writer' | 'stranger') {
    this.#forge = forge;
    for (const [author, role] of Object.entries(roles))
      forge.standings.set(author, role === 'listed bot' ? botStanding : role === 'unlisted bot' ? 'stranger' : role);
  }

  get standing(): Said[] {
    return this.said.filter(({ isGone }) => !isGone);
  }

  /** In the order in which the text has them. */
  foundIn(text: string): Said[] {
    return [...text.matchAll(/word(\d+)x/g)].flatMap(([, index]) => this.said[Number(index)] ?? []);
  }

  say(author: Author, place: Place, meaning: Meaning, threadId?: string): Said {
    const forge = this.#forge;
    const said = this.#note({ author, place, threadId, ...meaning });
    if (place === 'approval') this.approve(author);
    if (place === 'objection') forge.feedback.decide(author, 'changesRequested', forge.head ?? '');
    const reviews: Partial<Record<Place, Remark['review']>> = {
      review: 'commented',
      approval: 'approved',
      objection: 'changesRequested',
    };
    const comment =
      place === 'issue'
        ? Object.assign(forge.commentOnIssue(author, textOf(said)), { id: `said${this.said.length}` })
        : forge.feedback.say(author, textOf(said), {
            standing: forge.standings.get(author),
            isBot: author.endsWith('[bot]'),
            isConfidential: place === 'internal note',
            review: reviews[place],
            threadId,
          });
    this.#comments.set(said, comment);
    return said;
  }

  /** A listed bot may have write access, and so a verdict. */
  approve(author: Author, sha = this.#forge.head ?? ''): void {
    this.approvals.push({ author, at: this.#forge.now() });
    if (roles[author] === 'writer' || author === listedBot) this.#forge.feedback.decide(author, 'approved', sha);
  }

  edit(old: Said, meaning: Meaning): void {
    const comment = this.#comments.get(old);
    if (!comment) return;
    old.isGone = true;
    const said = this.#note({ author: old.author, place: old.place, threadId: old.threadId, isEdit: true, ...meaning });
    comment.body = textOf(said);
    this.#comments.set(said, comment);
  }

  remove(said: Said): void {
    if (said.place === 'description') return;
    const { feedback, issueComments, issue, pull } = this.#forge;
    const isLabel = said.place === 'label' || said.place === 'issue label';
    const lists: unknown[][] = isLabel ? [issue.labels, pull?.labels ?? []] : [feedback.remarks, issueComments];
    const item = isLabel ? said.word : this.#comments.get(said);
    for (const list of lists) if (list.includes(item)) list.splice(list.indexOf(item), 1);
    said.isGone = true;
    const thread = feedback.thread(said.threadId ?? '');
    if (thread && !feedback.remarks.some(({ threadId }) => threadId === thread.id))
      feedback.threads.splice(feedback.threads.indexOf(thread), 1);
  }

  describe(author: Author, meaning: Meaning): void {
    const { issue, edits, now } = this.#forge;
    edits.push({ field: 'body', at: timestamp(now()), editor: author, before: issue.body });
    issue.body += `\n${textOf(this.#note({ author, place: 'description', ...meaning }))}`;
  }

  label(place: 'label' | 'issue label', wait: boolean): void {
    const { word } = this.#note({ author: 'owner', place, asks: 'nothing', wait });
    (place === 'label' ? this.#forge.pull : this.#forge.issue)?.labels.push(word);
  }

  resolve(threadId: string): void {
    if (this.#forge.feedback.thread(threadId)?.resolved) return;
    this.#forge.feedback.resolve(threadId);
    this.resolvedAt.set(threadId, this.#forge.now());
  }

  askBot(): void {
    this.botAskedAt ??= this.#forge.now();
    this.#forge.edit({ requestedReviewers: [listedBot] });
  }

  #note(fields: Omit<Said, 'word' | 'at'>): Said {
    const said = { word: `word${this.said.length}x`, at: this.#forge.now(), ...fields };
    this.said.push(said);
    return said;
  }
}
