import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { runPlugin } from '../../dev/plugin/in-process.ts';

const url = 'https://github.com/acme/shop';
const clone = mkdtempSync(join(tmpdir(), 'clone-'));
writeFileSync(join(clone, 'go.mod'), '\ufeffgo 1.26\r\n');
afterAll(() => rmSync(clone, { recursive: true }));

const init = (args, options) => runPlugin(['init', '--dry-run=client', '-o', 'json', ...args], options);
const specIn = (stdout) => JSON.parse(stdout).items.at(-1).spec;

test('--from takes what a clone suggests, and a flag wins', async () => {
  const { stdout, stderr } = await init(['--url', url, '--from', clone, '--verify', 'make test']);
  expect(specIn(stdout)).toMatchObject({
    commands: { setup: 'go mod download', verify: 'make test' },
    environment: { image: 'golang:1.26' },
  });
  expect(stderr).toContain('Proposed from go.mod');
});

test('on a terminal, what was proposed is not asked for', async () => {
  const { stdout, stderr } = await init(['--from', clone], { isTTY: true, input: `${url}\n\n\n` });
  expect(stderr).not.toContain('Command that');
  expect(stdout).toContain('golang:1.26');
});

test('--from must be a folder', async () => {
  const { code, stderr } = await init(['--url', url, '--from', join(clone, 'go.mod')]);
  expect([code, stderr]).toEqual([2, expect.stringContaining('is no folder')]);
});
