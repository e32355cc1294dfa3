import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../../gateway/test-rig.ts';
import { withWritableToolFolders } from './tool-folders.ts';

/** Root can write anywhere but to a read-only mount, which a test cannot make. */
function aPod(...files) {
  const [image, home] = [temporaryDirectory(), temporaryDirectory()];
  for (const file of files) {
    mkdirSync(join(image, file, '..'), { recursive: true });
    writeFileSync(join(image, file), file);
  }
  return { image, home, isWritable: (path) => !path.startsWith(image) };
}

test("an image's read-only folders move home, with their settings, and its programs stay first", () => {
  const { image, home, isWritable } = aPod('cargo/config.toml');
  const env = { HOME: home, PATH: '/bin', GOPATH: `${image}/go`, CARGO_HOME: `${image}/cargo`, MAVEN_OPTS: '-Xmx1g' };
  expect(withWritableToolFolders(env, isWritable)).toEqual({
    HOME: home,
    PATH: `/bin:${home}/go/bin:${home}/.cargo/bin`,
    GOPATH: `${home}/go`,
    CARGO_HOME: `${home}/.cargo`,
    GRADLE_USER_HOME: `${home}/.gradle`,
    MAVEN_OPTS: `-Duser.home=${home} -Xmx1g`,
  });
  expect(readFileSync(`${home}/.cargo/config.toml`, 'utf8')).toBe('cargo/config.toml');
});

test('a folder stays if it can be written, or if the image has put packages there', () => {
  const { image, home, isWritable } = aPod('go/pkg/mod/example.com');
  const env = { HOME: home, PATH: '/bin', GOPATH: `${image}/go`, UV_CACHE_DIR: '/tmp/uv', GOCACHE: 'off' };
  expect(withWritableToolFolders(env, isWritable)).toMatchObject(env);
});
