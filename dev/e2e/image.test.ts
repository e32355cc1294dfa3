import { expect, test } from 'vitest';
import { ensureMuslImage, ensurePythonImage } from '../cluster/images/toolchains.ts';
import { createSandbox } from './harness.ts';

test('an image without glibc fails with that reason before any model call, and another one then works', async () => {
  const { cluster, apply, finished, kubectl, model, github, repo } = await createSandbox({
    watchedRepo: { review: { agent: false } },
  });
  const use = async (image: string) => {
    const environment = { image, env: [{ name: 'PRICE', value: '$(HOME) $$5' }] };
    await kubectl(['patch', 'watchedrepo/repo', '--type=merge', '-p', JSON.stringify({ spec: { environment } })]);
  };
  const [musl, python] = await Promise.all([ensureMuslImage(cluster), ensurePythonImage(cluster)]);

  await use(musl);
  await apply('musl', { prompt: 'Add a total.' });
  const { status } = await finished('musl');
  expect(status.steps.map(({ reason }) => reason)).toEqual(['ImageUnusable']);
  expect(status.message).toContain(`The image ${musl} cannot be used: it has musl`);
  expect(await model.requests()).toEqual([]);

  await use(python);
  await apply('python', { prompt: '[[run: { echo "$PRICE"; command -v python3 node; echo "$PATH"; } > seen.txt]]' });
  const merged = await finished('python');
  expect(merged.status.phase, merged.status.message).toBe('Succeeded');
  expect(await github.file({ repo, path: 'seen.txt' })).toMatch(
    /^\$\(HOME\) \$\$5\n\/usr\/bin\/python3\n.*\/opt\/toolchain\/bin:/,
  );
});
