import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { builtInTools, maxPushes, maxReceiptBytes, receiptSchema } from '../protocol/receipt.ts';
import { Tally } from './tally.ts';
import { temporaryDirectory } from './test-rig.ts';

it.each(['\u0001', '語', '"', '\ud800', '🙂'])('keeps the fullest receipt in bounds with text of %j', (character) => {
  const directory = temporaryDirectory();
  const path = join(directory, 'receipt');
  const tally = new Tally(directory, path);
  const huge = Number.MAX_SAFE_INTEGER;
  const tokens = { input: huge, output: huge, cacheRead: huge, cacheWrite: huge };
  tally.openTab().settle({ costUSD: huge / 7, requests: huge, tokens });
  for (let n = 0; n < maxPushes; n++) tally.addPush({ from: 'a'.repeat(64), to: 'b'.repeat(64) });
  const usage = { calls: 1, inputBytes: huge, outputBytes: huge };
  for (const tool of [...builtInTools, 'mcp', 'other']) tally.addToolUsage(tool, usage);
  const text = character.repeat(5000);
  tally.setProviderFault({ kind: 'RateLimited', model: text, message: text, resetsAt: new Date().toISOString() });
  expect(readFileSync(path).length).toBeLessThanOrEqual(maxReceiptBytes);
  const { pushes, toolCalls } = receiptSchema.parse(JSON.parse(readFileSync(path, 'utf8')));
  expect(pushes).toHaveLength(maxPushes);
  expect(Object.values(toolCalls).reduce((sum, { calls }) => sum + calls, 0)).toBe(builtInTools.length + 2);
});

it('writes the tool calls last, where a cut does least harm', () => {
  const directory = temporaryDirectory();
  const path = join(directory, 'receipt');
  const tally = new Tally(directory, path);
  tally.addToolUsage('Bash', { calls: 1, inputBytes: 1, outputBytes: 1 });
  tally.setProviderFault({ kind: 'RateLimited', model: 'a-model', message: 'Slow down.' });
  expect(Object.keys(JSON.parse(readFileSync(path, 'utf8'))).slice(-2)).toEqual(['providerFault', 'toolCalls']);
});

it('does not start from zero when the meter is damaged', () => {
  const directory = temporaryDirectory();
  writeFileSync(join(directory, 'meter.json'), '{}');
  expect(() => new Tally(directory, join(directory, 'receipt'))).toThrow();
});
