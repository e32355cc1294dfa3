export interface Pointer {
  oid: string;
  size: number;
}

/** git-lfs takes anything larger for content. */
export const maxPointerBytes = 1024;

const version = /^version https:\/\/(git-lfs|hawser)\.github\.com\/spec\/v1\r?\n/;
const fields = /^oid sha256:([0-9a-f]{64})\r?\nsize (\d+)\s*$/;

export function parsePointer(text: string): Pointer | undefined {
  const [, oid, size] = (version.test(text) && fields.exec(text.replace(version, ''))) || [];
  return oid ? { oid, size: Number(size) } : undefined;
}

/** What git leaves in the place of a file that both sides of a merge changed. */
export const isConflictedPointer = (text: string): boolean =>
  /^(<{7}|>{7})( |$)/m.test(text) && /^oid sha256:[0-9a-f]{64}/m.test(text);
