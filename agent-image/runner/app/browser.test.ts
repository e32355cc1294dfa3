import { expect, test } from 'vitest';
import { browserServer } from './browser.ts';

test.each([
  [{ environment: { image: 'python:3' } }, ['The agent uses the app with curl, because python:3 has no browser.']],
  [{ environment: { image: 'python:3' }, custom: { mcpServers: [{ name: 'browser' }] } }, []],
  [{}, []],
])('with no browser in the image, %j gives the warnings %j', async (brief, expected) => {
  const warnings = [];
  const log = { warn: (text) => warnings.push(text) };
  expect(await browserServer({ brief, directories: { browser: import.meta.dirname }, log })).toBeUndefined();
  expect(warnings).toEqual(expected);
});
