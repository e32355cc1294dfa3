import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createZstdCompress, createZstdDecompress } from 'node:zlib';
import { AwsClient } from 'aws4fetch';
import { type ClusterStore, connectToStore, storeInCluster } from '../../cluster/store.ts';
import { run } from '../../machine/command.ts';
import { alternate, median, note } from '../figure.ts';
import { createLargeInstall } from '../large-install.ts';
import type { Measure } from '../measure.ts';

const install = 'npm ci --no-audit --no-fund --no-update-notifier';

/** As `start`, with 30,000 files from the shared cache. The floor is our own `start`, and tar unpacking those files. */
export const warmStart: Measure = async (bench) => {
  const { cluster, ours, report, addRepository } = await bench.realPods();
  const store = connectToStore(cluster);
  if (!store) throw new Error('The store needs SeaweedFS. Install micromamba, mamba or conda.');
  using cleanUp = new DisposableStack();
  const directory = cleanUp.adopt(mkdtempSync(join(tmpdir(), 'warm-start-')), (it) => rmSync(it, { recursive: true }));

  const files = await createLargeInstall(directory, (name, tarball) => publish(store, name, tarball));
  const archive = await archiveOf(directory);
  await addRepository('cold', files, { commands: { setup: install } });
  await addRepository('warm', files, {
    commands: { setup: `[ "$EXPEDITION_CACHE_HIT" = true ] || ${install}` },
    environment: { cache: { paths: ['node_modules'], keyFiles: ['package-lock.json'] } },
  });

  async function start(repository?: string, expected = ''): Promise<number> {
    // Writing out the last round's files would fall on this one.
    await run('sync', []);
    const [time = Number.NaN] = await ours(1, '', repository);
    const { cache = [], warnings } = report() ?? {};
    if (cache.join() !== expected) throw new Error(`The cache gave "${cache}" and not "${expected}". ${warnings}`);
    return time / 1000;
  }

  const filling = await start('warm', 'miss,saved');
  const medians = await alternate(
    { rounds: 5, warmUps: 1 },
    () => start('warm', 'hit'),
    async () => (await start()) + (await unpack(archive, directory)),
  );
  const cold = median([await start('cold'), await start('cold'), await start('cold')]);
  note(`With npm ci and no cache: ${cold.toFixed(2)} s. The step that filled the cache: ${filling.toFixed(2)} s.`);
  return { ...medians, unit: 's', cold };
};

/** The store stands in for a registry, since pods reach no other. */
async function publish({ url, ...keys }: ClusterStore, name: string, body: Buffer<ArrayBuffer>): Promise<string> {
  const client = new AwsClient({ ...keys, service: 's3' });
  const reply = await client.fetch(`${url}/packages/${name}.tgz`, { method: 'PUT', body });
  if (!reply.ok) throw new Error(`The store answered ${reply.status}.`);
  return (await client.sign(`${storeInCluster}/packages/${name}.tgz`, { aws: { signQuery: true } })).url;
}

async function archiveOf(directory: string): Promise<string> {
  const [plain, archive] = [join(directory, 'install.tar'), join(directory, 'install.tar.zst')];
  await run('tar', ['-cf', plain, '-C', directory, 'node_modules']);
  await pipeline(createReadStream(plain), createZstdCompress(), createWriteStream(archive));
  return archive;
}

/** In seconds. */
async function unpack(archive: string, directory: string): Promise<number> {
  const into = mkdtempSync(join(directory, 'unpacked-'));
  await run('sync', []);
  const startedAt = performance.now();
  const tar = spawn('tar', ['-x', '--no-same-owner', '-C', into], { stdio: ['pipe', 'ignore', 'inherit'] });
  const [[exitCode]] = await Promise.all([
    once(tar, 'exit'),
    pipeline(createReadStream(archive), createZstdDecompress({ chunkSize: 1024 * 1024 }), tar.stdin),
  ]);
  const seconds = (performance.now() - startedAt) / 1000;
  if (exitCode !== 0) throw new Error(`tar exited with ${exitCode}.`);
  note(`tar: ${seconds.toFixed(2)} s`);
  rmSync(into, { recursive: true });
  return seconds;
}
