import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { zstdCompressSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../../gateway/test-rig.ts';
import { format, parseListing, section } from './format.ts';
import { pack } from './pack.ts';
import { removeTree } from './remove-tree.ts';
import { unpack } from './unpack.ts';

const sh = (cwd, script) => execFileSync('sh', ['-ec', script], { cwd, encoding: 'utf8' });
const restore = (entry, into = temporaryDirectory(), digest = 'd') =>
  unpack(Readable.from([entry]), { digest, folderCount: 2, latestMs: Infinity }, into);

async function entryOf(...folders) {
  const file = join(temporaryDirectory(), 'entry');
  await pack(folders, 'd', file, new AbortController().signal);
  return readFileSync(file);
}

test('files keep their content, modes and times, links their targets, and folders become writable', async () => {
  const [source, into] = [temporaryDirectory(), temporaryDirectory()];
  writeFileSync(join(source, 'large'), randomBytes(1_200_000));
  sh(
    source,
    `mkdir empty mod; echo a > 'mod/é \n.go'; : > nothing; echo run > tool; chmod 4755 tool; ln tool twin; mkfifo pipe
     ln -s /usr/bin/python3 python; ln -s ../.. up; touch -d 2001-02-03 tool mod; chmod -R a-w mod`,
  );
  expect(await restore(await entryOf(join(source, 'absent'), source), into)).toMatchObject({ files: 5 });
  const describe = `find . -type f -exec cksum {} + | sort; find . -type l -printf '%p %l\n' | sort; date -r tool; date -r mod; ls empty`;
  expect(sh(join(into, '1'), describe)).toBe(sh(source, describe));
  expect(sh(into, 'ls; cd 1; test ! -e pipe; stat -c "%a %h" tool mod/*; find mod -maxdepth 0 -perm -200')).toBe(
    '1\n755 1\n444 1\nmod\n',
  );
  removeTree(join(source, 'mod'));
});

test('an entry with another digest writes nothing, and a damaged one is an error', async () => {
  const [source, into] = [temporaryDirectory(), temporaryDirectory()];
  writeFileSync(join(source, 'a'), randomBytes(300_000));
  const entry = await entryOf(source);
  expect(await restore(entry, into, 'other')).toBeUndefined();
  expect(readdirSync(into)).toEqual([]);

  const flipped = Buffer.from(entry);
  flipped[200_000] ^= 1;
  await expect(restore(flipped)).rejects.toThrow(/entry is corrupt .*checksum/);
  await expect(restore(Buffer.from('<html></html>'))).rejects.toThrow('entry is corrupt');
  await expect(restore(entry.subarray(0, 200_000))).rejects.toThrow('entry is corrupt');
  for (const length of [0, 3, 100, 200_000]) await expect(restore(entry.subarray(0, length))).rejects.toThrow();
  await expect(restore(zstdCompressSync('not a cache'))).rejects.toThrow('it is not a cache');
});

const folder = (path) => ({ type: 'folder', path, modifiedMs: 0 });
const file = (path, size = 0) => ({ type: 'file', path, modifiedMs: 0, mode: 0o644, size });
const link = (path) => ({ type: 'link', path, target: '../.git' });

test('an entry that the disk cannot hold is not begun', async () => {
  const sections = [{ format, digest: 'd' }, [folder('0'), file('0/a', 2 ** 52)]].map(section);
  await expect(restore(zstdCompressSync(Buffer.concat(sections)))).rejects.toThrow('no room');
});

test.for([
  [[file('/etc/passwd')]],
  [[file('../a')]],
  [[folder('0/..')]],
  [[file('0/../../a')]],
  [[file('0//a')]],
  [[file('0/missing/a')]],
  [[link('0/a'), file('0/a/config')]],
  [[link('0/a'), file('0/a')]],
  [[folder('0/a'), link('0/a')]],
  [[link('1')]],
  [[folder('2')]],
  [[folder('.git')]],
])('a listing with %j is refused', ([items]) => {
  expect(() => parseListing([folder('0'), ...items], 2)).toThrow('out of place');
});
