import { createHash } from 'node:crypto';
import { brotliDecompressSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { aRepo } from '../../../dev/simulation/fixtures.ts';
import { ServiceError } from '../../lib/http/service-error.ts';
import { checksSection, logData, readFailedChecks } from './failed-checks.ts';

async function brief(logs, { others = [], repo = {} } = {}) {
  const checks = async () => [...others, ...Object.keys(logs).map((name) => ({ name, state: 'failed' }))];
  const checkLog = async ({ name }) => (typeof logs[name] === 'function' ? logs[name]() : logs[name].flat().join('\n'));
  const failed = await readFailedChecks({ connection: { forge: { checks, checkLog } }, repo: aRepo(repo) }, 'sha');
  const packed = Object.entries(logData(failed, {}) ?? {}).map(([name, data]) => [name, Buffer.from(data, 'base64')]);
  return {
    failed,
    prompt: checksSection(failed),
    bytes: packed.reduce((sum, [, data]) => sum + data.length, 0),
    files: Object.fromEntries(packed.map(([name, data]) => [name, brotliDecompressSync(data).toString().split('\n')])),
  };
}

const times = (count, line) => Array.from({ length: count }, (_, index) => line(index));
const noise = (count) => times(count, (index) => `Compiling module number ${index}`);
const random = (count) => times(count, (index) => createHash('sha512').update(`${index}`).digest('base64'));
const database = times(3000, (index) => `postgres: ERROR: duplicate key ${index}\nFATAL error: database says no`);
const failing = (kind) => () => Promise.reject(new ServiceError(kind, 'No log.'));

test.each([
  "src/cart.ts(3,5): error TS2322: Type 'string' is not assignable to type 'number'.",
  'error[E0308]: mismatched types',
  './cart.go:12:2: undefined: total',
  '--- FAIL: TestTotal (0.00s)',
  ' FAIL  src/cart.test.ts > adds up',
  'E   assert 2 == 3',
  'AssertionError [ERR_ASSERTION]: 2 == 3',
  'not ok 4 - adds up',
  "  3:5  error  'total' is never used  no-unused-vars",
  '[ERROR] Cart.java:[3,5] cannot find symbol',
  'The migration failed',
])('at line 40 of 5,000, this is in the prompt, and the whole log is a file: %s', async (error) => {
  const log = [...noise(39), error, 'and its detail', ...noise(4959)];
  const { prompt, files } = await brief({ 'CI / test (22)': log });
  expect(prompt).toContain(`[Lines 1 to 35 are left out.]\n${log.slice(35, 52).join('\n')}\n[Lines 53 to`);
  expect(prompt).toContain('That is a part of its 5000 lines. The log is in the file 1-ci-test-22.log.');
  expect(files).toEqual({ '1-ci-test-22.log.br': [...log, ''] });
});

test.each([
  ['GitHub', '##[group]Run npm test', ['##[error]Process completed with exit code 1.', 'Post job cleanup.'], []],
  [
    'GitLab',
    'section_start:1:step_script\r\u001b[0KExecuting',
    ['section_end:2:step_script\r\u001b[0Ksection_start:2:after_script\r\u001b[0KRunning'],
    ['ERROR: Job failed: exit code 1'],
  ],
  ['Gitea', '::group::Run npm test', ['  ❌  Failure - Main npm test', '⭐ Run Post checkout'], []],
])('on %s, a talkative tail does not push out the last words of the job', async (_, start, end, last) => {
  const { prompt } = await brief({
    test: [noise(900), start, noise(900), 'The total is 2, not 3', end, database, last],
  });
  expect(prompt).toContain('The total is 2, not 3');
  expect(prompt).not.toMatch(/postgres|database/);
});

test('errors that recur, or that a step which passed printed, do not push out the real one', async () => {
  const earlier = times(900, (index) => `${'x'.repeat(index % 300)} error: only a warning`);
  const retries = times(900, (index) => `Error: retrying in ${index} ms`);
  const failed = ['##[group]Run npm test', retries, 'TypeError: total is not a function', retries].flat();
  const { prompt } = await brief({ test: ['##[group]Run npm ci', earlier, failed, '##[error]Exit code 1.'] });
  expect(prompt).toContain('TypeError: total is not a function');
  expect(prompt).toMatch(/It lacks \d+ more lines that may tell of an error/);
});

test('a secret is in neither the prompt nor the file', async () => {
  const { prompt, files } = await brief({ test: [`error: bad token ghp_${'a'.repeat(36)}`] });
  expect(prompt).toContain('error: bad token [redacted]');
  expect(prompt).toContain('That is all of its log.');
  expect(files['1-test.log.br']).toEqual(['error: bad token [redacted]', '']);
});

describe('what does not fit', () => {
  test('is cut away from the errors, keeps its line numbers, and is told', async () => {
    const log = [random(5000), 'error: the cause', random(12_000).slice(5000)];
    const { prompt, files, bytes } = await brief({ big: log, small: ['error: small'] });
    expect(bytes).toBeLessThanOrEqual(512 * 1024);
    expect(files['1-big.log.br'][5000]).toBe('error: the cause');
    expect(prompt).toMatch(/1-big\.log\. To make it fit, \d+ lines there had to be emptied/);
    expect(files['2-small.log.br']).toEqual(['error: small', '']);
  });

  test('leaves the prompt small, however many checks fail and however long their lines', async () => {
    const log = times(60, (index) => `error: ${'é'.repeat(600 + index)}`);
    const { prompt, files } = await brief(Object.fromEntries(times(60, (index) => [`job ${index}`, log])));
    expect(Buffer.byteLength(prompt)).toBeLessThan(56 * 1024);
    expect(Object.keys(files)).toHaveLength(10);
    expect(prompt).toMatch(/### job 49\nIts log was not fetched.*\n\nAnd 10 more checks\.$/);
  });

  test('keeps both ends of a log that has too many lines, and says so', async () => {
    const { prompt } = await brief({ test: [`error: first\n${'.\n'.repeat(400_000)}error: last`] });
    expect(prompt).toMatch(/error: first.*error: last.*its middle is missing/s);
  });

  test('never makes the ConfigMap too large', async () => {
    const { failed } = await brief({ big: random(100), small: ['error'] });
    expect(Object.keys(logData(failed, { brief: 'x'.repeat(1023 * 1024) }))).toEqual(['2-small.log.br']);
  });
});

test('only the checks that count are told', async () => {
  const others = [{ name: 'lint', state: 'passed' }];
  const logs = { test: ['a'], flaky: ['b'], 'expedition/review': ['c'] };
  const { failed } = await brief(logs, { others, repo: { ci: { ignore: ['flaky'] } } });
  expect(failed.map(({ name }) => name)).toEqual(['test']);
});

test('a fix goes without a log that has expired, and waits for one that is out of reach', async () => {
  expect((await brief({ test: failing('NotFound') })).prompt).toContain('### test\nIts log is not available.');
  await expect(brief({ test: failing('Unavailable') })).rejects.toThrow('No log.');
});
