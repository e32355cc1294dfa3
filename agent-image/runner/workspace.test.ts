import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { temporaryDirectory } from '../gateway/test-rig.ts';
import { workspaceFolders } from '../protocol/pod-layout.ts';
import { maxRecordBytes, Workspace } from './workspace.ts';

test('a record that has grown past its limit counts as missing', () => {
  const volume = temporaryDirectory();
  const workspace = new Workspace(volume);
  workspace.write('steered', 2);
  expect(workspace.read('steered', z.int())).toBe(2);
  appendFileSync(join(volume, 'state/steered.json'), Buffer.alloc(maxRecordBytes, ' '));
  expect(workspace.read('steered', z.int())).toBeUndefined();
});

test('no sibling repository can take the place of a folder of the workspace', () => {
  const folders = Object.values(new Workspace('/')).map((path) => path.split('/')[1]);
  expect(workspaceFolders).toEqual(expect.arrayContaining(folders));
});
