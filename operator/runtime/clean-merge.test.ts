import { describe, expect, test, vi } from 'vitest';
import { cleanMerges, type MergeCase, merge, uncleanMerges } from '../../dev/stand-ins/contracts/merge-cases.ts';
import { HandmadeHistory } from '../../dev/stand-ins/kit/handmade-history.ts';
import { ancestorsOf, forgeOver } from '../../dev/stand-ins/kit/handmade-objects.ts';
import { ServiceError } from '../lib/http/service-error.ts';
import { proveCleanMerge } from './clean-merge.ts';

const ordinary = merge({ 'src/a': 'a' }, { 'src/b': 'b' });
const unclean = (why: RegExp) => ({ clean: false, why: expect.stringMatching(why) });

function start(build: MergeCase) {
  const history = new HandmadeHistory();
  const { tip, ...claim } = build(history);
  const forge = forgeOver(history, tip);
  return { history, forge, ...forge, prove: () => proveCleanMerge(forge, { ...claim, baseBranch: 'trunk' }) };
}

describe.for(['exactly', 'from the oldest merge base', 'from the newest merge base', 'from the first commit'])(
  'where the forge lists commits %s',
  (style) => {
    function prove(build: MergeCase) {
      const { history, objects, prove } = start(build);
      const { commitsBetween } = objects;
      objects.commitsBetween = async (base, head) => {
        const shared = ancestorsOf(history, base).intersection(ancestorsOf(history, head));
        if (style === 'exactly' || shared.has(base)) return commitsBetween(base, head);
        const all = [...history.commits.keys()].filter((sha) => shared.has(sha));
        const bases = all.filter((sha) => !all.some((it) => it !== sha && ancestorsOf(history, it).has(sha)));
        const from = style.includes('first') ? all[0] : bases.at(style.includes('oldest') ? 0 : -1);
        return from ? commitsBetween(from, head) : [];
      };
      return prove();
    }

    // A list that goes back too far may hide the merge base. It must still prove nothing false.
    test.for(style.includes('first') ? [] : Object.entries(cleanMerges))('clean: %s', async ([, build]) => {
      expect(await prove(build)).toEqual({ clean: true });
    });

    test.for(Object.entries(uncleanMerges))('not clean: %s', async ([, [why, build]]) => {
      expect(await prove(build)).toEqual(unclean(why));
    });
  },
);

test('opens only the directories that both sides changed', async () => {
  const packages = Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`packages/${n}/src/index.ts`, `${n}`]));
  const changed = (from: number) =>
    Object.fromEntries(Array.from({ length: 100 }, (_, n) => [`packages/${from + n}/src/index.ts`, 'new']));
  const { objects, prove } = start(merge(changed(0), changed(100), {}, packages));
  const [entries, commitsBetween] = [vi.spyOn(objects, 'entries'), vi.spyOn(objects, 'commitsBetween')];
  expect(await prove()).toEqual({ clean: true });
  expect(entries.mock.calls.map(([{ path }]) => path)).toEqual(['', 'packages'].flatMap((it) => [it, it, it, it]));
  expect(commitsBetween).toHaveBeenCalledTimes(2);
});

test.for([
  ['side by side', (name: string) => Array.from({ length: 60 }, (_, n) => `${n}/${name}`)],
  ['in one another', (name: string) => [`${'deep/'.repeat(60)}${name}`]],
] as const)('gives up on too many shared directories %s', async ([, paths]) => {
  const adding = (name: string) => Object.fromEntries(paths(name).map((path) => [path, name]));
  const { objects, prove } = start(merge(adding('a'), adding('b')));
  const entries = vi.spyOn(objects, 'entries');
  expect(await prove()).toEqual(unclean(/too much/));
  expect(entries.mock.calls.length).toBeLessThanOrEqual(200);
});

test('notices a listing that has lost an entry without saying so', async () => {
  const { objects, prove } = start(merge({ 'src/a': 'a' }, { 'src/b': 'b' }, { 'src/hidden': 'hole' }));
  const { entries } = objects;
  objects.entries = async (directory) => (await entries(directory))?.filter(({ name }) => name !== 'hidden');
  expect(await prove()).toEqual(unclean(/"src" as git stores it/));
});

test("a file's name stays one short, quoted line", async () => {
  const proof = await start(merge({ a: 'a' }, { b: 'b' }, { [`x\n${'y'.repeat(500)}`]: 'c' })).prove();
  expect(proof).toEqual(unclean(/^"x\\ny[^\n]{1,180}$/));
});

describe.for(['parents', 'commitsBetween', 'entries'] as const)('when %s', (method) => {
  test('has no answer, the merge is not clean', async () => {
    const { objects, prove } = start(ordinary);
    objects[method] = async () => undefined;
    expect(await prove()).toEqual(unclean(/does not show/));
  });

  test.for(['NotFound', 'Refused', 'Forbidden'] as const)('is %s, the merge is not clean', async (kind) => {
    const { objects, prove } = start(ordinary);
    objects[method] = () => Promise.reject(new ServiceError(kind, 'No'));
    expect(await prove()).toEqual(unclean(/does not show/));
  });

  test.for(['Unavailable', 'RateLimited', 'Unauthorized'] as const)('is %s, there is no verdict', async (kind) => {
    const { objects, prove } = start(ordinary);
    objects[method] = () => Promise.reject(new ServiceError(kind, 'Later'));
    await expect(prove()).rejects.toMatchObject({ kind });
  });
});

test('nothing is clean without a base branch, or on a forge that shows no objects', async () => {
  const { forge, prove } = start(ordinary);
  forge.branch = async () => undefined;
  expect(await prove()).toEqual(unclean(/base branch/));
  const claim = { reviewed: 'a', head: 'b', baseBranch: 'trunk' };
  expect(await proveCleanMerge({ branch: forge.branch }, claim)).toEqual(unclean(/does not show commits/));
});
