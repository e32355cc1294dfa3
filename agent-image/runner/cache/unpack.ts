import { closeSync, futimesSync, mkdirSync, openSync, statfsSync, symlinkSync, utimesSync, writeSync } from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { createZstdDecompress } from 'node:zlib';
import {
  type Extent,
  extentOf,
  format,
  headerSchema,
  type Item,
  maxHeaderBytes,
  maxListingBytes,
  parseListing,
} from './format.ts';

interface Wanted {
  digest: string;
  folderCount: number;
  /** Nothing is given a later time than this. */
  latestMs: number;
}

/** Writes an entry's folders into the empty folder `into`, as 0, 1 and so on. Undefined if it has another digest. */
export async function unpack(
  entry: Readable,
  { digest, folderCount, latestMs }: Wanted,
  into: string,
): Promise<Extent | undefined> {
  // An error reaches whoever reads the stream.
  const plain = pipeline(entry, createZstdDecompress({ chunkSize: 1024 * 1024 }), () => {});
  const bytes = new Bytes(plain);
  try {
    const header = headerSchema.safeParse(await bytes.section(maxHeaderBytes)).data;
    if (!header) throw new Error('it is not a cache');
    if (header.format !== format || header.digest !== digest) return undefined;
    const items = parseListing(await bytes.section(maxListingBytes), folderCount);
    const extent = extentOf(items);
    const { bavail, bsize } = statfsSync(into);
    if (extent.bytes > bavail * bsize) throw new Error('the workspace has no room for it');
    await write(items, bytes, into, latestMs);
    // The checksum is at the very end.
    if (!(await bytes.haveEnded())) throw new Error('it goes on past its last file');
    return extent;
  } catch (error) {
    // The decompressor's own words, such as "unexpected end of file", do not say what they are about.
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw /^Z(STD)?_/.test(code) ? new Error(`the store's entry is corrupt (${message})`) : error;
  } finally {
    plain.destroy();
  }
}

/** Synchronous calls are several times as fast for small files. Python and npm judge their own caches by the times. */
async function write(items: Item[], bytes: Bytes, into: string, latestMs: number): Promise<void> {
  const timeOf = ({ modifiedMs }: { modifiedMs: number }) => Math.min(modifiedMs, latestMs) / 1000;
  for (const item of items) {
    const path = `${into}/${item.path}`;
    // Writable whatever it was, so that it can be filled, moved and removed.
    if (item.type === 'folder') mkdirSync(path);
    else if (item.type === 'link') symlinkSync(item.target, path);
    else {
      const descriptor = openSync(path, 'wx', item.mode);
      try {
        for (let left = item.size; left > 0; ) {
          const part = await bytes.upTo(left);
          for (let done = 0; done < part.length; ) done += writeSync(descriptor, part, done);
          left -= part.length;
        }
        futimesSync(descriptor, timeOf(item), timeOf(item));
      } finally {
        closeSync(descriptor);
      }
    }
  }
  for (const item of items) {
    if (item.type === 'folder') utimesSync(`${into}/${item.path}`, timeOf(item), timeOf(item));
  }
}

class Bytes {
  readonly #chunks: AsyncIterator<Buffer, undefined>;
  #held: Buffer = Buffer.alloc(0);

  constructor(stream: Readable) {
    this.#chunks = stream[Symbol.asyncIterator]();
  }

  async haveEnded(): Promise<boolean> {
    while (this.#held.length === 0) {
      const { value } = await this.#chunks.next();
      if (!value) return true;
      this.#held = value;
    }
    return false;
  }

  async upTo(count: number): Promise<Buffer> {
    if (this.#held.length === 0 && (await this.haveEnded())) throw new Error('it is cut short');
    const part = this.#held.subarray(0, count);
    this.#held = this.#held.subarray(part.length);
    return part;
  }

  /** Undefined if it is too long, or is not JSON. */
  async section(maxBytes: number): Promise<unknown> {
    const length = (await this.#exactly(4)).readUInt32BE();
    if (length > maxBytes) return undefined;
    const text = (await this.#exactly(length)).toString();
    try {
      return JSON.parse(text);
    } catch {
      return undefined;
    }
  }

  async #exactly(count: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let left = count; left > 0; left -= parts.at(-1)?.length ?? 0) parts.push(await this.upTo(left));
    return Buffer.concat(parts);
  }
}
