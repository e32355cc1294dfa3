import { closeSync, createWriteStream, lstatSync, openSync, readdirSync, readlinkSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { constants, createZstdCompress } from 'node:zlib';
import { maxCacheBytes } from '../../protocol/cache.ts';
import { type Extent, extentOf, format, type Item, maxListingBytes, section } from './format.ts';

const chunkBytes = 1024 * 1024;

/** Writes an entry to `file`. A folder that does not exist is left out. */
export async function pack(folders: string[], digest: string, file: string, signal: AbortSignal): Promise<Extent> {
  const found = folders.flatMap((folder, index) => [...walk(folder, String(index))]);
  const items = found.map(({ item }) => item);
  const listing = section(items);
  if (listing.length > maxListingBytes) throw new Error('it has too many files');
  await pipeline(
    function* () {
      yield section({ format, digest });
      yield listing;
      yield* contents(found);
    },
    createZstdCompress({ chunkSize: chunkBytes, params: { [constants.ZSTD_c_checksumFlag]: 1 } }),
    bounded,
    createWriteStream(file),
    { signal },
  );
  return extentOf(items);
}

interface Found {
  source: string;
  item: Item;
}

/** Hard links become files of their own. Sockets and pipes mean nothing in another pod. */
function* walk(source: string, path: string): Generator<Found> {
  const stats = lstatSync(source, { throwIfNoEntry: false });
  if (stats?.isFile()) {
    const { mode, size, mtimeMs: modifiedMs } = stats;
    yield { source, item: { type: 'file', path, modifiedMs, mode: mode & 0o777, size } };
  } else if (stats?.isSymbolicLink()) {
    yield { source, item: { type: 'link', path, target: readlinkSync(source) } };
  } else if (stats?.isDirectory()) {
    yield { source, item: { type: 'folder', path, modifiedMs: stats.mtimeMs } };
    for (const name of readdirSync(source)) {
      if (name.includes('\ufffd')) throw new Error(`a name in ${source} is not UTF-8`);
      yield* walk(join(source, name), `${path}/${name}`);
    }
  }
}

/** Small files share a chunk, because each chunk is a trip to the compressor's thread. */
function* contents(found: Found[]): Generator<Buffer> {
  let [chunk, filled] = [Buffer.allocUnsafe(chunkBytes), 0];
  for (const { source, item } of found) {
    if (item.type !== 'file') continue;
    const descriptor = openSync(source, 'r');
    try {
      for (let left = item.size; left > 0; ) {
        const count = readSync(descriptor, chunk, filled, Math.min(left, chunkBytes - filled), null);
        if (count === 0) throw new Error(`${source} changed while it was read`);
        [left, filled] = [left - count, filled + count];
        if (filled < chunkBytes) continue;
        yield chunk;
        [chunk, filled] = [Buffer.allocUnsafe(chunkBytes), 0];
      }
    } finally {
      closeSync(descriptor);
    }
  }
  yield chunk.subarray(0, filled);
}

async function* bounded(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let bytes = 0;
  for await (const chunk of chunks) {
    bytes += chunk.length;
    if (bytes > maxCacheBytes) throw new Error(`compressed, it is over ${maxCacheBytes / 1024 ** 3} GiB`);
    yield chunk;
  }
}
