import { digest } from '../../operator/lib/digest.ts';
import { ServiceError } from '../../operator/lib/http/service-error.ts';
import type { Forge, PullRequest } from '../../operator/ports/forge.ts';
import type { GitObjects } from '../../operator/ports/git-objects.ts';
import { MemoryForge } from './memory-forge.ts';

/** Contents by name. There are no directories. */
type Files = Record<string, string>;

/** A base branch with real history, which several pull requests land on. Two changes to one file always conflict. */
export class SharedBase {
  tip: string;
  /** The branch takes only what is up to date. */
  isStrict = false;
  readonly #commits = new Map<string, { parents: string[]; files: Files }>();

  constructor() {
    this.tip = this.commit([], { 'README.md': 'Shop' });
  }

  commit(parents: string[], changes: Files): string {
    const sha = digest(`commit ${this.#commits.size}`, 40);
    this.#commits.set(sha, { parents, files: { ...this.#files(parents[0]), ...changes } });
    return sha;
  }

  /** Someone else's commit lands. */
  push(changes: Files = { [`other-${this.#commits.size}.txt`]: 'other' }): void {
    this.tip = this.commit([this.tip], changes);
  }

  ancestors(sha: string): Set<string> {
    const found = new Set([sha]);
    for (const each of found) for (const parent of this.#commits.get(each)?.parents ?? []) found.add(parent);
    return found;
  }

  /** What `side` has changed since `head` parted from the base branch. */
  changes(head: string, side = head): Files {
    const ours = this.ancestors(head);
    const before = this.#files([...this.ancestors(this.tip)].find((sha) => ours.has(sha)));
    return Object.fromEntries(Object.entries(this.#files(side)).filter(([name, text]) => before[name] !== text));
  }

  mergeability(head: string): PullRequest['mergeability'] {
    const theirs = this.changes(head, this.tip);
    if (Object.keys(this.changes(head)).some((name) => name in theirs)) return 'conflicted';
    return this.isStrict && !this.ancestors(head).has(this.tip) ? 'behind' : 'mergeable';
  }

  mergeInto(head: string, extra: Files = {}): string {
    const ours = this.changes(head);
    const theirs = Object.entries(this.changes(head, this.tip)).map(([name, text]) => [
      name,
      text + (ours[name] ?? ''),
    ]);
    return this.commit([head, this.tip], { ...Object.fromEntries(theirs), ...extra });
  }

  #files(sha: string | undefined): Files {
    return this.#commits.get(sha ?? '')?.files ?? {};
  }

  readonly objects: GitObjects = {
    parents: async (sha) => this.#commits.get(sha)?.parents,
    commitsBetween: async (base, head) =>
      [...this.ancestors(head).difference(this.ancestors(base))].map((sha) => ({
        sha,
        parents: this.#commits.get(sha)?.parents ?? [],
      })),
    entries: async ({ commit }) =>
      Object.entries(this.#files(commit)).map(([name, text]) => ({ name, mode: '100644', id: digest(text, 40) })),
  };
}

/** One pull request's view of a forge with a shared base. Each of its commits changes `file`. */
export class ForgeOnBase extends MemoryForge {
  /** `stuck`: the forge takes the request, and nothing comes of it. */
  ownUpdate: 'works' | 'refused' | 'stuck' = 'works';
  /** Requests for the forge's own update. */
  updatesAsked = 0;
  /** Merges of the base into the branch, by anyone. */
  updates = 0;
  /** The next push merges the base in. */
  isUpdating = false;
  /** What the forge says in place of `mergeable`, or of anything if it is `unknown`. */
  says?: 'blocked' | 'unknown';
  readonly #base: SharedBase;
  readonly #number: number;
  readonly #file: string;

  constructor(base: SharedBase, number: number, file: string) {
    super();
    this.#base = base;
    this.#number = number;
    this.#file = file;
    this.changed = { paths: [file], complete: true };
    const { forge } = this.connection;
    const { pullRequest, merge } = forge;
    const overrides: Partial<Forge> = {
      objects: base.objects,
      branch: async (name) => ({ sha: name === 'trunk' ? base.tip : (this.head ?? ''), protected: false }),
      compare: async () => ({ descends: true, hasChanges: true }),
      pullRequest: (asked) => {
        this.edit({ mergeability: this.#mergeability() });
        return pullRequest(asked);
      },
      updateBranch: async (_, expectedHead) => {
        this.updatesAsked++;
        if (expectedHead !== this.head) throw new ServiceError('HeadMoved', 'the head was modified');
        if (this.ownUpdate === 'refused') throw new ServiceError('Forbidden', 'a workflow has changed');
        if (this.ownUpdate === 'works') this.update();
      },
      merge: async (asked, request) => {
        if (this.#mergeability() !== 'mergeable') throw new ServiceError('Refused', 'it is not mergeable');
        const outcome = await merge(asked, request);
        if (outcome === 'merged') this.land();
        return outcome;
      },
    };
    Object.assign(forge, overrides);
  }

  override open(fields: Partial<PullRequest> = {}): void {
    super.open({ number: this.#number, url: `https://github.com/acme/shop/pull/${this.#number}`, ...fields });
  }

  override push(): { from?: string; to: string } {
    const from = this.head;
    if (this.isUpdating) return { from, to: this.update() };
    const parent = from ?? this.#base.tip;
    return { from, to: this.#moveTo(this.#base.commit([parent], { [this.#file]: `${this.#number} on ${parent}` })) };
  }

  /** As the button "Update branch" does. `extra` is smuggled into the merge. */
  update(extra?: Files): string {
    this.isUpdating = false;
    this.updates++;
    return this.#moveTo(this.#base.mergeInto(this.head ?? '', extra));
  }

  /** A squash merge. */
  land(): void {
    this.edit({ state: 'merged', inMergeQueue: false });
    this.#base.push(this.#base.changes(this.head ?? ''));
  }

  #moveTo(sha: string): string {
    this.head = sha;
    this.catchUp();
    return sha;
  }

  #mergeability(): PullRequest['mergeability'] {
    const actual = this.#base.mergeability(this.head ?? '');
    return this.says === 'unknown' || actual === 'mergeable' ? (this.says ?? actual) : actual;
  }
}
