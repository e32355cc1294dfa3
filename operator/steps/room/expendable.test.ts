import { expect, test } from 'vitest';
import { aStep } from '../../../dev/simulation/fixtures.ts';
import { expendableJobs, expendableRecords, isWorthKeeping } from './expendable.ts';

const owner = (name, phase, finishedAt, steps, records) => ({
  metadata: { name },
  status: {
    phase,
    internal: { records },
    finishedAt,
    steps: steps.map((step, index) => aStep({ number: index + 1, state: 'Succeeded', finishedAt, ...step })),
  },
});
const chosen = (...all) =>
  expendableRecords(all).map(({ owner, steps }) => `${owner.metadata.name} ${steps.map(({ number }) => number)}`);

test('work that has ended gives up its ConfigMaps first, and a running step never does', () => {
  const running = owner('running', 'Running', undefined, [{ finishedAt: '1' }, {}]);
  const merged = [owner('b', 'Succeeded', '2', [{}, {}], { 1: '' }), owner('a', 'Succeeded', '1', [{}])];
  expect(chosen(running, ...merged)).toEqual(['a 1', 'b 2']);
  expect(chosen(running, owner('a', 'Succeeded', '1', [{}], { 1: '' }))).toEqual(['running 1']);
});

test.for([
  ['Succeeded', {}, false],
  ['Succeeded', { kind: 'Review', findings: 0 }, false],
  ['Succeeded', { kind: 'Review', findings: 2 }, true],
  ['Succeeded', { kind: 'Converse' }, true],
  ['Failed', { kind: 'QA' }, true],
  ['Waiting', { state: 'Asked' }, true],
  ['Waiting', { state: 'Failed' }, false],
])('of work that is %s, the record of %j is kept: %s', ([phase, step, expected]) => {
  expect(isWorthKeeping({ status: { phase } }, aStep({ state: 'Succeeded', ...step }))).toBe(expected);
});

test("a judge's Job goes last, and a running step's never", () => {
  const all = [owner('a', 'Running', undefined, [{ kind: 'Review', finishedAt: '1' }, { finishedAt: '2' }, {}])];
  const numbers = (hasJob) => expendableJobs(all, hasJob).map(({ step }) => step.number);
  expect(numbers(() => true)).toEqual([2]);
  expect(numbers(({ number }) => number !== 2)).toEqual([1]);
});
