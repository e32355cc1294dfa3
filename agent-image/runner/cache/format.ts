import * as z from 'zod';

// An entry is one Zstandard frame: a header, a listing, and the bytes of the listed files in order. The first two are
// JSON after a four-byte length. Unlike tar, it can be checked whole before anything is written, and it has no way to
// ask for a hard link, a device or a second write to one path.

export const maxHeaderBytes = 4096;
export const maxListingBytes = 128 * 1024 * 1024;

export const headerSchema = z.object({ format: z.int(), digest: z.string() });
export const format = 1;

const common = { path: z.string(), modifiedMs: z.number() };
const itemSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('folder'), ...common }),
  z.object({ type: z.literal('file'), ...common, mode: z.int().min(0).max(0o777), size: z.int().min(0) }),
  z.object({ type: z.literal('link'), path: z.string(), target: z.string() }),
]);

/** The first name in a path is the number of one of the cached folders. */
export type Item = z.infer<typeof itemSchema>;

export interface Extent {
  files: number;
  bytes: number;
}

export function extentOf(items: Item[]): Extent {
  const sizes = items.flatMap((item) => (item.type === 'file' ? item.size : []));
  return { files: sizes.length, bytes: sizes.reduce((sum, size) => sum + size, 0) };
}

/** Every item has to be new, and lie directly in a folder that came before it. So no path leads out, or through a link. */
export function parseListing(json: unknown, folderCount: number): Item[] {
  const items = z.array(itemSchema).safeParse(json).data;
  if (!items) throw new Error('its list of files is not valid');
  const roots = new Set(Array.from({ length: folderCount }, (_, index) => String(index)));
  const types = new Map<string, Item['type']>();
  for (const { path, type } of items) {
    const cut = path.lastIndexOf('/');
    const isPlaced =
      cut < 0
        ? roots.has(path) && type === 'folder'
        : types.get(path.slice(0, cut)) === 'folder' && !['', '.', '..'].includes(path.slice(cut + 1));
    if (!isPlaced || types.has(path)) throw new Error('it names a file that is out of place');
    types.set(path, type);
  }
  return items;
}

export function section(value: unknown): Buffer {
  const json = Buffer.from(JSON.stringify(value));
  const length = Buffer.alloc(4);
  length.writeUInt32BE(json.length);
  return Buffer.concat([length, json]);
}
