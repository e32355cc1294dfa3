import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';

export const FILE = '100644';
export const EXECUTABLE = '100755';
export const SYMLINK = '120000';
export const SUBMODULE = '160000';
export const DIRECTORY = '040000';

/** By path. A string is an ordinary file's content. */
export type Snapshot = Record<string, string | { mode: string; content: string }>;

export interface HandmadeEntry {
  /** Bytes for a name that is not UTF-8. */
  name: string | Buffer;
  mode: string;
  id: string;
}

/** Git objects made without git: quickly, with any dates and parents, and also such as git itself would not make. */
export class HandmadeHistory {
  readonly commits = new Map<string, { tree: string; parents: string[] }>();
  readonly trees = new Map<string, HandmadeEntry[]>();
  readonly #unwritten = new Map<string, Buffer>();

  /** `tree` is files, or a tree's id. Without `seconds`, each commit is later than the one before. */
  commit(tree: Snapshot | string, parents: string[] = [], seconds = 1_700_000_000 + this.commits.size): string {
    const treeId = typeof tree === 'string' ? tree : this.tree(tree);
    const person = `writer <writer@example.com> ${seconds} +0000`;
    const header = [
      `tree ${treeId}`,
      ...parents.map((sha) => `parent ${sha}`),
      `author ${person}`,
      `committer ${person}`,
    ];
    const sha = this.#store('commit', Buffer.from(`${header.join('\n')}\n\nCommit ${this.commits.size}\n`));
    this.commits.set(sha, { tree: treeId, parents });
    return sha;
  }

  tree(files: Snapshot): string {
    return this.treeOf(this.entries(files));
  }

  entries(files: Snapshot): HandmadeEntry[] {
    return [...Map.groupBy(Object.entries(files), ([path]) => path.split('/')[0] ?? '')].map(([name, inside]) => {
      const file = inside.find(([path]) => path === name)?.[1];
      if (file === undefined) {
        const id = this.tree(Object.fromEntries(inside.map(([path, it]) => [path.slice(name.length + 1), it])));
        return { name, mode: DIRECTORY, id };
      }
      const { mode, content } = typeof file === 'string' ? { mode: FILE, content: file } : file;
      return { name, mode, id: mode === SUBMODULE ? sha1(content) : this.#store('blob', Buffer.from(content)) };
    });
  }

  treeOf(entries: HandmadeEntry[]): string {
    const order = ({ name, mode }: HandmadeEntry) => bytes(name, mode === DIRECTORY ? '/' : '');
    const sorted = entries.toSorted((a, b) => Buffer.compare(order(a), order(b)));
    const records = sorted.map(({ name, mode, id }) => bytes(`${Number(mode)} `, name, '\0', Buffer.from(id, 'hex')));
    const id = this.#store('tree', Buffer.concat(records));
    this.trees.set(id, sorted);
    return id;
  }

  /** Adds what has been made since the last call to a bare repository. */
  writeTo(directory: string): void {
    for (const [id, object] of this.#unwritten) {
      mkdirSync(join(directory, 'objects', id.slice(0, 2)), { recursive: true });
      writeFileSync(join(directory, 'objects', id.slice(0, 2), id.slice(2)), deflateSync(object));
    }
    this.#unwritten.clear();
  }

  #store(type: string, content: Buffer): string {
    const object = bytes(`${type} ${content.length}\0`, content);
    const id = sha1(object);
    this.#unwritten.set(id, object);
    return id;
  }
}

const bytes = (...parts: (string | Buffer)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const sha1 = (content: string | Buffer) => createHash('sha1').update(content).digest('hex');
