import { timestamp } from '../../operator/api/duration.ts';
import type {
  Feedback,
  Objection,
  Remark,
  ReviewDraft,
  Thread,
  UnprovenReviewer,
  Verdict,
} from '../../operator/ports/feedback.ts';

/** What is said on the one pull request of a `MemoryForge`. */
export class MemoryFeedback implements Feedback {
  verdicts: Verdict[] = [];
  remarks: Remark[] = [];
  readonly threads: Thread[] = [];
  unproven?: UnprovenReviewer[];
  /** The operator's. */
  readonly reviews: ReviewDraft[] = [];
  readonly #now: () => number;
  #said = 0;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** By a writer and in the conversation, unless `fields` say otherwise. A new `threadId` begins that thread. */
  say(author: string, body: string, fields: Partial<Remark> = {}): Remark {
    const id = `r${++this.#said}`;
    const { threadId, review } = fields;
    if (threadId && !this.thread(threadId))
      this.threads.push({ id: threadId, resolved: false, file: 'src/cart.ts', line: 3 });
    const place = threadId || review ? {} : { commentId: id };
    const at = timestamp(this.#now());
    const remark: Remark = { id, author, standing: 'writer', own: false, body, at, ...place, ...fields };
    this.remarks.push(remark);
    return remark;
  }

  thread(id: string): Thread | undefined {
    return this.threads.find((thread) => thread.id === id);
  }

  resolve(threadId: string): void {
    Object.assign(this.thread(threadId) ?? {}, { resolved: true });
  }

  decide(author: string, verdict: Verdict['verdict'], sha: string): void {
    const others = this.verdicts.filter((each) => each.author !== author);
    this.verdicts = [...others, { author, verdict, sha, at: timestamp(this.#now()) }];
  }

  /** An objection from someone whose write access the forge does not show. */
  doubt(author: string, objection: Objection, sha: string): void {
    this.unproven = [{ author, objections: [objection] }];
    this.verdicts = this.verdicts.filter((each) => each.author !== author);
    if (objection === 'changesRequested') this.decide(author, objection, sha);
  }

  settleDoubts(): void {
    for (const reviewer of this.unproven ?? []) {
      reviewer.objections = [];
      this.verdicts = this.verdicts.filter(({ author }) => author !== reviewer.author);
    }
  }

  submit(review: ReviewDraft): void {
    this.reviews.push(review);
    const ours = { own: true, review: 'commented' } as const;
    this.say('bot', review.body, ours);
    for (const { file, line, body } of review.comments) {
      const threadId = `finding-${this.threads.length + 1}`;
      this.threads.push({ id: threadId, resolved: false, file, line });
      this.say('bot', body, { ...ours, threadId });
    }
  }
}
