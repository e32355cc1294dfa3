import { coAuthoredBy, formatIdentity, type Identity, signedOffBy, withTrailers } from '../../../protocol/identity.ts';

export interface Conventions {
  author: Identity;
  signOff: boolean;
  /** The public half of the gateway's key. */
  signingKey?: string;
  requester?: Identity;
}

/** Its text is in Latin-1, one character for each byte, since a message may be in any encoding. */
export interface CommitObject {
  /** Each with its continuation lines. */
  headers: string[];
  message: string;
}

const asBytes = (text: string) => Buffer.from(text).toString('latin1');
const isSignature = (header: string) => /^gpgsig(-sha256)? /.test(header);

export function parseCommit(raw: Buffer): CommitObject {
  const text = raw.toString('latin1');
  const end = text.includes('\n\n') ? text.indexOf('\n\n') : text.length - 1;
  return { headers: text.slice(0, end).split(/\n(?! )/), message: text.slice(end + 2) };
}

export const serialise = ({ headers, message }: CommitObject): Buffer =>
  Buffer.from(`${headers.join('\n')}\n\n${message}`, 'latin1');

const valuesOf = ({ headers }: CommitObject, name: string) =>
  headers.filter((header) => header.startsWith(`${name} `)).map((header) => header.slice(name.length + 1));

function personOf(commit: CommitObject, role: 'author' | 'committer') {
  const [, who = '', date = ''] = /^(.*>) (.*)$/s.exec(valuesOf(commit, role)[0] ?? '') ?? [];
  return { who, date };
}

export const isCommittedBy = (commit: CommitObject, who: Identity): boolean =>
  personOf(commit, 'committer').who === asBytes(formatIdentity(who));

function isSignedWith({ headers }: CommitObject, publicKey: string): boolean {
  const armour = headers.find(isSignature)?.split('\n').slice(1, -1).join('') ?? '';
  return Buffer.from(armour, 'base64').includes(Buffer.from(publicKey.split(' ')[1] ?? '', 'base64'));
}

/** The commit as it should be, not yet signed. Undefined if it is that already. */
export function conforming(
  commit: CommitObject,
  { author, signOff, signingKey, requester }: Conventions,
  replaced: ReadonlyMap<string, string>,
  now: number,
): CommitObject | undefined {
  const us = asBytes(formatIdentity(author));
  const written = personOf(commit, 'author');
  const parents = valuesOf(commit, 'parent');
  const message = withTrailers(commit.message, [
    // The author of a commit that was cherry-picked keeps their credit.
    ...(written.who.endsWith(asBytes(`<${author.email}>`)) ? [] : [`Co-authored-by: ${written.who}`]),
    ...(requester && parents.length < 2 ? [asBytes(coAuthoredBy(requester))] : []),
    ...(signOff ? [asBytes(signedOffBy(author))] : []),
  ]);
  const isRight =
    message === commit.message &&
    written.who === us &&
    isCommittedBy(commit, author) &&
    !parents.some((parent) => replaced.has(parent)) &&
    (!signingKey || isSignedWith(commit, signingKey));
  if (isRight) return undefined;
  const headers = [
    ...valuesOf(commit, 'tree').map((tree) => `tree ${tree}`),
    ...parents.map((parent) => `parent ${replaced.get(parent) ?? parent}`),
    `author ${us} ${written.date}`,
    `committer ${us} ${Math.floor(now / 1000)} +0000`,
    ...commit.headers.filter((header) => /^(encoding|mergetag) /.test(header)),
  ];
  return { headers, message };
}

/** The commit with another tree and its parents' new ids, which no signature outlives. Undefined if nothing differs. */
export function withTree(
  commit: CommitObject,
  tree: string,
  replaced: ReadonlyMap<string, string>,
): CommitObject | undefined {
  const parents = valuesOf(commit, 'parent');
  if (valuesOf(commit, 'tree')[0] === tree && !parents.some((parent) => replaced.has(parent))) return undefined;
  const headers = [
    `tree ${tree}`,
    ...parents.map((parent) => `parent ${replaced.get(parent) ?? parent}`),
    ...commit.headers.filter((header) => !/^(tree|parent) /.test(header) && !isSignature(header)),
  ];
  return { ...commit, headers };
}

export function withSignature({ headers, message }: CommitObject, signature: string): CommitObject {
  const isSha256 = /^tree \w{64}$/.test(headers[0] ?? '');
  const header = `${isSha256 ? 'gpgsig-sha256' : 'gpgsig'} ${signature.trimEnd().replaceAll('\n', '\n ')}`;
  return { headers: [...headers, header], message };
}
