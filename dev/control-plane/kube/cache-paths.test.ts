import { afterAll, expect, inject, test } from 'vitest';
import { watchedRepoKind } from '../../../operator/api/kinds.ts';
import { connect, createNamespace } from '../access.ts';

const client = connect(inject('controlPlane'));
afterAll(() => client.close());

test('the API server refuses a cached path that leads elsewhere or holds settings', async () => {
  const metadata = { namespace: await createNamespace(client), name: 'shop' };
  const repo = { url: 'https://github.com/acme/shop', secretRef: { name: 'secret' } };
  const create = (...paths) =>
    client.create(watchedRepoKind, { metadata, spec: { ...repo, environment: { cache: { paths } } } });

  for (const path of ['/etc', '~', '~/', '$HOME/.npm', 'packages/*/node_modules', 'a\\b', 'a\nb'])
    await expect(create('deps', path), path).rejects.toThrow(/paths\[1\].*must be a folder in the repository/s);
  for (const path of ['.', '../a', '~/a/../..', 'a/.git', '.claude/skills', '~/.config/git'])
    await expect(create(path), path).rejects.toThrow(/paths\[0\].*may not have/);
  await create('node_modules', 'web/.venv/', '~/.cache/go-build', '.gitlab-cache', 'a b/é');
});
