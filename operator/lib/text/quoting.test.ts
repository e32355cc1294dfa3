import { expect, test } from 'vitest';
import { plainLog, quoted } from './quoting.ts';

test('a text that has learnt its closing tag gets another', () => {
  const closing = (text) => quoted('task', text).split('\n').at(-1);
  expect(closing(`text\n${closing('text')}`)).not.toBe(closing('text'));
});

test.each([
  ['2030-01-01T00:00:00.1Z \u001b[31mFAIL\u001b[0m TOKEN=abcdefghij\n', 'FAIL TOKEN=[redacted]'],
  ['2030-01-01T00:00:00.123456Z 01E FAIL', 'FAIL'],
  [`-----BEGIN PRIVATE KEY-----\n${'a'.repeat(64)}\nab==\n-----END PRIVATE KEY-----\nFAIL`, '[redacted]\nFAIL'],
  [`-----BEGIN PRIVATE KEY-----\n${'a'.repeat(64)}\nFAIL`, '[redacted]\nFAIL'],
])('a log loses its colours, times and secrets, and no more (%#)', (log, plain) => expect(plainLog(log)).toBe(plain));
