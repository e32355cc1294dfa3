import type { IncomingMessage } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { jsonOrUndefined } from '../../protocol/text/json.ts';
import { bodyOf, type Exchange, mebibyte, pickHeaders, readBody } from '../exchange.ts';
import { maskStream } from '../redact.ts';
import { followRedirects } from '../redirects.ts';
import { Refusal } from '../refusal.ts';
import { type Answer, type BatchRequest, batchReplySchema, type LfsObject, lfsMediaType } from './batch.ts';
import { refusalIn } from './problems.ts';
import { batchTarget, type LfsRepository, type Target } from './targets.ts';

/** What the forge has allowed for one object. The agent never sees it. */
export interface Grant {
  object: LfsObject;
  transfer: Target;
  verify?: Target;
}

const maxBatchReplyBytes = 8 * mebibyte;
/** Forges, and the firewalls before them, know LFS by a user agent that starts like this. */
const userAgent = { 'user-agent': 'git-lfs/3.0 (expedition-gateway)' };
const switchedOff = 'Git LFS may be switched off on the server, or for this repository.';

export async function askBatch(exchange: Exchange, repository: LfsRepository, batch: BatchRequest): Promise<Answer[]> {
  const target = batchTarget(repository);
  // GitLab lets some people upload only for a certain branch.
  const ref = batch.operation === 'upload' ? { name: `refs/heads/${repository.pushBranch}` } : undefined;
  const reply = await post(exchange, target, { ...batch, transfers: ['basic'], ref });
  if (reply.statusCode !== 200) {
    const wait = reply.headers['retry-after'];
    if (wait) exchange.response.setHeader('retry-after', wait);
    throw await refusalIn(reply, target, exchange.secrets, { 404: switchedOff, 501: switchedOff });
  }
  const body = await readBody(reply, maxBatchReplyBytes).finally(() => reply.destroy());
  const parsed = batchReplySchema.safeParse(jsonOrUndefined(body.toString()));
  if (!parsed.success) throw new Refusal(501, `The forge does not answer in the LFS protocol. ${switchedOff}`);
  return parsed.data.objects ?? [];
}

export async function download(exchange: Exchange, { transfer }: Grant): Promise<void> {
  const { response, secrets } = exchange;
  const credential = { origin: transfer.url.origin, headers: transfer.headers };
  const { reply, url } = await followRedirects(exchange, { url: transfer.url, headers: userAgent, credential });
  if (reply.statusCode !== 200) {
    const isForge = transfer.isForge && url.origin === transfer.url.origin;
    throw await refusalIn(reply, { ...transfer, url, isForge }, secrets);
  }
  const length = pickHeaders(reply.headers, /^content-length$/);
  response.writeHead(200, { 'content-type': 'application/octet-stream', ...length });
  await pipeline(maskStream(reply, secrets), response);
}

/** Verifies the upload too, so that git-lfs needs no second address. */
export async function upload(exchange: Exchange, { object, transfer, verify }: Grant): Promise<void> {
  const { config, upstream, request, response, secrets, hungUp: signal } = exchange;
  // Gitea and GitLab ask for chunks, and S3 takes none.
  const length = 'transfer-encoding' in transfer.headers ? undefined : { 'content-length': String(object.size) };
  const reply = await upstream.send(config.network, {
    method: 'PUT',
    url: transfer.url,
    headers: { ...userAgent, 'content-type': 'application/octet-stream', ...transfer.headers, ...length },
    body: bodyOf(request, object.size),
    signal,
  });
  await requireSuccess(reply, transfer, secrets);
  if (verify) await requireSuccess(await post(exchange, verify, object), verify, secrets);
  response.end();
}

function post({ upstream, config, hungUp: signal }: Exchange, { url, headers }: Target, body: object) {
  return upstream.send(config.network, {
    method: 'POST',
    url,
    headers: { ...userAgent, accept: lfsMediaType, 'content-type': lfsMediaType, ...headers },
    body: Buffer.from(JSON.stringify(body)),
    signal,
  });
}

async function requireSuccess(reply: IncomingMessage, target: Target, secrets: string[]): Promise<void> {
  if ((reply.statusCode ?? 502) >= 300) throw await refusalIn(reply, target, secrets);
  reply.resume();
}
