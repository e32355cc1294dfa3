import type { IncomingMessage, ServerResponse } from 'node:http';
import * as z from 'zod';
import { mayWorkLater } from '../../protocol/lfs.ts';
import { jsonOrUndefined } from '../../protocol/text/json.ts';
import { readBody } from '../exchange.ts';
import { redact } from '../redact.ts';
import { Refusal } from '../refusal.ts';
import { lfsMediaType } from './batch.ts';
import type { Target } from './targets.ts';

const isPassing = (status: number) => [408, 429, 500, 502, 503, 504].includes(status);

/** git-lfs shows `message` to the user. */
export function sendLfsError(response: ServerResponse, status: number, problem: string): void {
  const message = isPassing(status) ? `${problem.replace(/\.?$/, '.')} ${mayWorkLater}` : problem;
  response.writeHead(status, { 'content-type': lfsMediaType }).end(JSON.stringify({ message }));
}

const meanings: Record<number, string> = {
  413: 'The upload is too large, or the LFS quota is used up.',
  507: 'The LFS storage is used up.',
  509: 'The LFS bandwidth is used up.',
};

export function plainText(text: string, secrets: string[]): string {
  return redact(text, secrets)
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim()
    .slice(0, 300);
}

/** Of a store's reply only the code is passed on, because S3 quotes the signed request in the rest. */
export async function refusalIn(
  reply: IncomingMessage,
  { url, headers, isForge }: Target,
  secrets: string[],
  meaningOf: Record<number, string> = {},
): Promise<Refusal> {
  const status = reply.statusCode ?? 502;
  const body = String(await readBody(reply, 65_536).catch(() => void reply.destroy()));
  const said = isForge
    ? z.object({ message: z.string() }).safeParse(jsonOrUndefined(body)).data?.message
    : /<Code>([\w.]{1,64})<\/Code>/.exec(body)?.[1];
  const hidden = [...secrets, ...(headers.authorization?.split(' ').slice(-1) ?? [])].filter(Boolean);
  const detail = plainText(said ?? '', hidden).replace(/\.$/, '');
  const isRedirect = status >= 300 && status < 400;
  const meaning = isRedirect ? 'Only a download follows a redirect.' : (meaningOf[status] ?? meanings[status]);
  const answered = `${isForge ? 'The forge' : url.host} answered ${status}${detail && `: ${detail}`}.`;
  // On a 401 or 407, git-lfs would ask for a password instead of showing the message.
  const passedOn = status >= 400 && status !== 401 && status !== 407;
  return new Refusal(passedOn ? status : 403, meaning ? `${answered} ${meaning}` : answered);
}
