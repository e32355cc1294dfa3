import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { GitRepository } from '../../dev/stand-ins/kit/git-repository.ts';
import {
  EXECUTABLE,
  FILE,
  HandmadeHistory,
  type Snapshot,
  SUBMODULE,
  SYMLINK,
} from '../../dev/stand-ins/kit/handmade-history.ts';
import { ancestorsOf, forgeOver } from '../../dev/stand-ins/kit/handmade-objects.ts';
import { proveCleanMerge } from './clean-merge.ts';

const RUNS = 300;
const PATHS = ['a', 'A', 'b', 'd', 'd.x', 'd/a', 'd/b', 'd/e', 'd/e/a', 'd/e/b', 'e', 'e/a', 'e/é "', 'f/a', 'f/g/a'];

/** Long enough that git takes an edited copy for a rename. */
const text = (subject: string, edit = 0) =>
  `${Array.from({ length: 12 }, (_, line) => `line ${line} of ${subject}\n`).join('')}edit ${edit}\n`;
const START: Snapshot = Object.fromEntries(['a', 'b', 'd/a', 'd/b', 'd/e/a', 'f/g/a'].map((it) => [it, text(it)]));

const change = fc.record({
  kind: fc.constantFrom('write', 'write', 'write', 'delete', 'move', 'move'),
  path: fc.constantFrom(...PATHS),
  to: fc.constantFrom(...PATHS),
  subject: fc.option(fc.constantFrom('a', 'd/a'), { nil: undefined, freq: 2 }),
  edit: fc.nat(1),
  mode: fc.constantFrom(FILE, FILE, FILE, EXECUTABLE, SYMLINK, SUBMODULE),
});
/** A commit on one of the two branches, which may merge a recent commit of the other. */
const step = fc.record({
  side: fc.constantFrom(0, 1),
  changes: fc.array(change, { maxLength: 2 }),
  merges: fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, { arbitrary: fc.nat(2), weight: 1 }),
  seconds: fc.integer({ min: 1_600_000_000, max: 1_600_000_020 }),
});

type Change = typeof change extends fc.Arbitrary<infer T> ? T : never;

const isUnder = (path: string, directory: string) => `${path}/`.startsWith(`${directory}/`);

function put(files: Snapshot, path: string, file: Snapshot[string]): Snapshot {
  const others = Object.entries(files).filter(([it]) => !isUnder(it, path) && !isUnder(path, it));
  return { ...Object.fromEntries(others), [path]: file };
}

function apply(files: Snapshot, { kind, path, to, subject = path, edit, mode }: Change): Snapshot {
  if (kind === 'write') return put(files, path, { mode, content: text(subject, edit) });
  const rest = Object.fromEntries(Object.entries(files).filter(([it]) => !isUnder(it, path)));
  const moved = kind === 'move' ? Object.entries(files).filter(([it]) => isUnder(it, path)) : [];
  return moved.reduce((all, [it, file]) => put(all, to + it.slice(path.length), file), rest);
}

/** What a careless proof would take for the merge: for each path ours if we changed it, and otherwise theirs. */
function pathByPath(ancestor: Snapshot, ours: Snapshot, theirs: Snapshot): Snapshot {
  return Object.keys({ ...theirs, ...ours }).reduce((all: Snapshot, path) => {
    const file = isDeepStrictEqual(ours[path], ancestor[path]) ? theirs[path] : ours[path];
    return file ? put(all, path, file) : all;
  }, {});
}

test("whatever is proven clean is git's own clean merge", { timeout: 300_000 }, async () => {
  const directory = mkdtempSync(join(tmpdir(), 'clean-merge-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const git = new GitRepository(directory, 'trunk');
  const history = new HandmadeHistory();
  const snapshots = new Map<string, Snapshot>();
  const filesAt = (sha: string) => snapshots.get(sha) ?? {};
  const commit = (files: Snapshot, parents: string[], seconds?: number) => {
    const sha = history.commit(files, parents, seconds);
    snapshots.set(sha, files);
    return sha;
  };
  const seen = { proven: 0, conflicts: 0 };

  const steps = fc.array(step, { minLength: 2, maxLength: 7 });
  const property = fc.asyncProperty(steps, change, fc.boolean(), async (steps, tampering, fromMergeBase) => {
    const start = commit(START, []);
    const branches: [string[], string[]] = [[start], [start]];
    for (const { side, changes, merges, seconds } of steps) {
      const [own = start] = branches[side];
      const other = merges === undefined ? undefined : branches[1 - side]?.[merges];
      const files = other ? pathByPath(START, filesAt(own), filesAt(other)) : filesAt(own);
      const parents = other && other !== own ? [own, other] : [own];
      branches[side].unshift(commit(changes.reduce(apply, files), parents, seconds));
    }
    const [[reviewed = start], [tip = start]] = branches;
    history.writeTo(directory);
    const truth = await git.mergedTree(reviewed, tip);
    if (!truth) seen.conflicts++;

    // Git's own lists, as GitHub or as Gitea asks for them.
    const forge = forgeOver(history, tip);
    forge.objects.commitsBetween = async (base, head) =>
      git.between(fromMergeBase ? await git.mergeBase(base, head) : base, head);
    const merges = [...ancestorsOf(history, reviewed).intersection(ancestorsOf(history, tip))].flatMap((sha) => [
      pathByPath(filesAt(sha), filesAt(reviewed), filesAt(tip)),
      pathByPath(filesAt(sha), filesAt(tip), filesAt(reviewed)),
    ]);
    const attempts = [...merges, ...merges.map((it) => apply(it, tampering)), filesAt(reviewed), filesAt(tip)];
    for (const tree of new Set(attempts.map((files) => history.tree(files)))) {
      const head = history.commit(tree, [reviewed, tip]);
      if (!(await proveCleanMerge(forge, { reviewed, head, baseBranch: 'trunk' })).clean) continue;
      expect(tree).toBe(truth);
      seen.proven++;
    }
  });
  await fc.assert(property, { numRuns: RUNS, endOnFailure: true });

  expect(seen.proven).toBeGreaterThan(RUNS / 5);
  expect(seen.conflicts).toBeGreaterThan(RUNS / 20);
});
