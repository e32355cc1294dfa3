import {
  DIRECTORY,
  EXECUTABLE,
  type HandmadeEntry,
  type HandmadeHistory,
  type Snapshot,
  SUBMODULE,
  SYMLINK,
} from '../kit/handmade-history.ts';

/** `tip` is the base branch's. */
export type MergeCase = (history: HandmadeHistory) => { reviewed: string; head: string; tip: string };

/** Null deletes a file. */
type Changes = Record<string, Snapshot[string] | null>;

const START: Snapshot = { 'README.md': 'Shop', 'src/cart.ts': 'cart', 'src/pay.ts': 'pay', 'docs/use.md': 'use' };
const OURS = { 'src/cart.ts': 'cart with a total' };
const THEIRS = { 'src/pay.ts': 'pay by card' };
const ODD = 'src/50% #1+{x}&é "q"\\ \t日本語?';

const ALTERED = /is not what merging the two sides gives/;
const REMOVED = /was moved or removed on one side/;
const PARENTS = /not a merge of the reviewed one and one other/;
const MERGE_BASE = /exactly one merge base|does not show the history/;
const NAMES = /cannot be told apart|as git stores it|in full/;

function files(...changes: Changes[]): Snapshot {
  const all: Changes = Object.assign({}, START, ...changes);
  return Object.fromEntries(Object.entries(all).flatMap(([path, file]) => (file === null ? [] : [[path, file]])));
}

/** The head has both sides' changes, and then `extra`. */
export const merge =
  (ours: Changes, theirs: Changes, extra: Changes = {}, before: Changes = {}): MergeCase =>
  (history) => {
    const start = history.commit(files(before));
    const reviewed = history.commit(files(before, ours), [start]);
    const tip = history.commit(files(before, theirs), [start]);
    return { reviewed, tip, head: history.commit(files(before, theirs, ours, extra), [reviewed, tip]) };
  };

/** The right files, under other parents. */
const withParents =
  (parents: (sides: { reviewed: string; tip: string }, history: HandmadeHistory) => string[]): MergeCase =>
  (history) => {
    const sides = merge(OURS, THEIRS)(history);
    return { ...sides, head: history.commit(files(OURS, THEIRS), parents(sides, history)) };
  };

/** The right merge, with its top directory rewritten. */
const withRoot =
  (rewrite: (entries: HandmadeEntry[], history: HandmadeHistory) => HandmadeEntry[]): MergeCase =>
  (history) => {
    const { reviewed, tip } = merge(OURS, THEIRS)(history);
    const tree = history.treeOf(rewrite(history.entries(files(OURS, THEIRS)), history));
    return { reviewed, tip, head: history.commit(tree, [reviewed, tip]) };
  };

/** Two merge bases. Against `dated` alone, the head would be a clean merge; it undoes what the base branch did since. */
const crissCross =
  (dated: 'first' | 'last'): MergeCase =>
  (history) => {
    const start = history.commit(files());
    const other = history.commit(files({ 'hole.ts': 'open' }), [start]);
    const chosen = history.commit(files(OURS), [start], dated === 'first' ? 1_600_000_000 : 1_800_000_000);
    const reviewed = history.commit(files(OURS, { 'hole.ts': 'open', 'new.ts': 'new' }), [chosen, other]);
    const tip = history.commit(files(OURS, THEIRS), [other, chosen]);
    const head = history.commit(files(OURS, THEIRS, { 'hole.ts': 'open', 'new.ts': 'new' }), [reviewed, tip]);
    return { reviewed, tip, head };
  };

const many = (count: number) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`src/${n}.ts`, 'same']));

export const cleanMerges: Record<string, MergeCase> = {
  'other files of one directory': merge(OURS, THEIRS),
  'the same change on both sides': merge({ ...OURS, ...THEIRS }, THEIRS),
  'a directory that both add to': merge({ 'new/deep/a': 'a' }, { 'new/deep/b': 'b' }),
  'a directory that they empty between them': merge({ 'src/cart.ts': null }, { 'src/pay.ts': null }),
  'a rename of what the other side left alone': merge({ 'docs/use.md': null, 'manual/use.md': 'use' }, THEIRS),
  'a symlink, a submodule and an executable': merge(
    { 'src/link': { mode: SYMLINK, content: 'cart.ts' }, 'src/cart.ts': { mode: EXECUTABLE, content: 'cart' } },
    { 'src/vendor': { mode: SUBMODULE, content: 'v2' }, vendor: { mode: SUBMODULE, content: 'v1' } },
  ),
  'odd names, and names that differ in case': merge(
    { [`${ODD}/a`]: 'a', 'src/Pay.ts': 'b', ['__proto__']: 'c', 'src.ts': 'd' },
    { [`${ODD}/b`]: 'b', 'src/ PAY.ts ': 'e', 'src/line\nbreak': 'f' },
  ),
  'a directory of several pages': merge(OURS, THEIRS, {}, many(1001)),
  'the parents in the other order': withParents(({ reviewed, tip }) => [tip, reviewed]),
  'a base branch that has moved on since': (history) => {
    const sides = merge(OURS, THEIRS)(history);
    return { ...sides, tip: history.commit(files(THEIRS, { 'src/cart.ts': 'later' }), [sides.tip]) };
  },
  'a base that is over a hundred commits ahead': (history) => {
    let { reviewed, tip } = merge(OURS, THEIRS)(history);
    for (let count = 0; count < 101; count++) tip = history.commit(files(THEIRS), [tip]);
    return { reviewed, tip, head: history.commit(files(OURS, THEIRS), [reviewed, tip]) };
  },
  'a second update, after the base merged a branch as old as ours': (history) => {
    const start = history.commit(files());
    const first = history.commit(files(THEIRS), [start]);
    const reviewed = history.commit(files(OURS, THEIRS), [history.commit(files(OURS), [start]), first]);
    const later = { 'src/pay.ts': 'pay by phone', 'side.ts': 'side' };
    const tip = history.commit(files(later), [first, history.commit(files({ 'side.ts': 'side' }), [start])]);
    return { reviewed, tip, head: history.commit(files(OURS, later), [reviewed, tip]) };
  },
};

export const uncleanMerges: Record<string, [why: RegExp, MergeCase]> = {
  'an added file': [/"docs" is not what/, merge(OURS, THEIRS, { 'docs/extra.md': 'extra' })],
  'an edited file': [/"src\/cart.ts" is not what/, merge(OURS, THEIRS, { 'src/cart.ts': 'cart with a hole' })],
  'a deleted file': [ALTERED, merge(OURS, THEIRS, { 'README.md': null })],
  'a deleted directory': [ALTERED, merge(OURS, THEIRS, { 'src/cart.ts': null, 'src/pay.ts': null })],
  "the base's change left out": [ALTERED, merge(OURS, THEIRS, { 'src/pay.ts': 'pay' })],
  'an executable bit': [ALTERED, merge(OURS, THEIRS, { 'README.md': { mode: EXECUTABLE, content: 'Shop' } })],
  'a file made a symlink': [ALTERED, merge(OURS, THEIRS, { 'README.md': { mode: SYMLINK, content: 'Shop' } })],
  'a moved submodule': [
    ALTERED,
    merge(OURS, { lib: { mode: SUBMODULE, content: 'v1' } }, { lib: { mode: SUBMODULE, content: 'v2' } }),
  ],
  'a name in another case': [ALTERED, merge(OURS, THEIRS, { 'README.md': null, 'readme.md': 'Shop' })],
  'a file on the last page': [ALTERED, merge(OURS, THEIRS, { 'src/zzz.ts': 'extra' }, many(1001))],
  'a file that both changed': [/"src\/cart.ts" was changed on both/, merge(OURS, { 'src/cart.ts': 'other' })],
  'a mode on one side and content on the other': [
    /changed on both/,
    merge(OURS, { 'src/cart.ts': { mode: EXECUTABLE, content: 'cart' } }),
  ],
  'a file against a directory': [/a file on one side/, merge({ lib: 'file' }, { 'lib/a': 'a' })],
  'a rename of what the other side changed': [REMOVED, merge(OURS, { 'src/cart.ts': null, 'src/basket.ts': 'cart' })],
  'two renames of one file': [REMOVED, merge({ 'src/cart.ts': null, a: 'cart' }, { 'src/cart.ts': null, b: 'cart' })],
  'a rename of a directory that the other side added to': [
    REMOVED,
    merge({ 'docs/new.md': 'new' }, { 'docs/use.md': null, 'manual/use.md': 'use' }),
  ],
  'one parent': [PARENTS, withParents(({ reviewed }) => [reviewed])],
  'a third parent': [PARENTS, withParents(({ reviewed, tip }, history) => [reviewed, tip, history.commit(files())])],
  'a commit between the reviewed one and the merge': [
    PARENTS,
    withParents(({ reviewed, tip }, history) => [history.commit(files(OURS), [reviewed]), tip]),
  ],
  'a parent that only builds on the base': [
    /not on the base branch/,
    withParents(({ reviewed, tip }, history) => [reviewed, history.commit(files(THEIRS), [tip])]),
  ],
  'a parent from an unrelated history': [
    /not on the base branch|does not show the history/,
    withParents(({ reviewed }, history) => [reviewed, history.commit(files(THEIRS))]),
  ],
  'a reviewed commit from an unrelated history': [
    MERGE_BASE,
    (history) => {
      const [reviewed, tip] = [history.commit({ a: 'a' }), history.commit({ b: 'b' })];
      return { reviewed, tip, head: history.commit({ a: 'a', b: 'b' }, [reviewed, tip]) };
    },
  ],
  'a second merge base, dated first': [MERGE_BASE, crissCross('first')],
  'a second merge base, dated last': [MERGE_BASE, crissCross('last')],
  'an older ancestor dated to pass for the merge base': [
    /"hole.ts" is not what|exactly one merge base/,
    (history) => {
      // Dates that run backwards make git list `opened` on both sides. Against `start`, the hole would be our change.
      const start = history.commit(files(), [], 1_800_000_000);
      const opened = history.commit(files({ 'hole.ts': 'open' }), [start], 1_800_000_001);
      const chain = (snapshot: Snapshot) =>
        Array.from({ length: 10 }).reduce<string>(
          (parent) => history.commit(snapshot, [parent], 1_000_000_000),
          opened,
        );
      const reviewed = history.commit(files(OURS, { 'hole.ts': 'open' }), [chain(files({ 'hole.ts': 'open' })), start]);
      const tip = history.commit(files(THEIRS), [chain(files()), start]);
      return { reviewed, tip, head: history.commit(files(OURS, THEIRS, { 'hole.ts': 'open' }), [reviewed, tip]) };
    },
  ],
  'one name twice': [NAMES, withRoot((entries, history) => [...history.entries({ 'README.md': 'Hole' }), ...entries])],
  'an empty directory': [
    ALTERED,
    withRoot((entries, history) => [...entries, { name: 'empty', mode: DIRECTORY, id: history.tree({}) }]),
  ],
  'a name that is not UTF-8, changed to another such': [
    NAMES,
    (history) => {
      const tree = (byte: number, ...changes: Changes[]) => {
        const odd = history.entries({ odd: 'odd' }).map((entry) => ({ ...entry, name: Buffer.from([0x61, byte]) }));
        return history.treeOf([...history.entries(files(...changes)), ...odd]);
      };
      const start = history.commit(tree(0xff));
      const [reviewed, tip] = [history.commit(tree(0xff, OURS), [start]), history.commit(tree(0xff, THEIRS), [start])];
      return { reviewed, tip, head: history.commit(tree(0xfe, OURS, THEIRS), [reviewed, tip]) };
    },
  ],
};
