import { expect, test } from 'vitest';
import { isCachePath } from './cache-paths.ts';

test('a cached path is a folder in the repository or under the home folder, and holds no settings', () => {
  const good = ['node_modules', 'web/.venv/', '~/.cache/go-build', '~/go', '.gitlab-cache', 'a b/é', '.config/x'];
  expect(good.filter((path) => !isCachePath(path))).toEqual([]);
  const places = ['', '.', '..', './a', 'a/../..', '/etc', '~', '~/', '~root/a', '~/..', '~//etc', 'a//b'];
  const patterns = ['packages/*/node_modules', '$HOME/.npm', 'a\\b', 'a\nb'];
  const settings = ['.git', 'a/.git/hooks', '.claude/', '~/.claude', '~/.config', '~/.config/git', '~/.ssh'];
  expect([...places, ...patterns, ...settings].filter(isCachePath)).toEqual([]);
});
