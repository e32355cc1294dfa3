import { jsonOrUndefined } from '../../protocol/text/json.ts';
import { type Exchange, mebibyte } from '../exchange.ts';
import { Refusal } from '../refusal.ts';
import type { Service } from '../routes.ts';
import { type Answer, batchRequestSchema, type LfsObject, lfsMediaType, type Operation } from './batch.ts';
import { plainText, sendLfsError } from './problems.ts';
import { type LfsRepository, targetOf } from './targets.ts';
import { askBatch, download, type Grant, upload } from './transfers.ts';

/** git-lfs uses a grant at once, and asks again if it is gone. */
const maxGrants = 5000;
/** Storage costs money, and a forge has no easy way to delete an object. */
const maxUploadGibibytes = 10;

/** The step's own repository, where git-lfs looks for the server of the remote /git. */
export function lfsService(relay: LfsRelay): Service {
  const serve = async (exchange: Exchange) => {
    if (!exchange.config.git) throw new Refusal(403, 'This step has no repository.');
    await relay.serve(exchange, exchange.config.git);
  };
  const routes = ['GET', 'POST', 'PUT'].map((method) => [`${method} /git.git/info/lfs/`, serve]);
  return { routes: Object.fromEntries(routes), sendError: sendLfsError };
}

/** An LFS server that leads only where the forge has said that an object of the repository is. */
export class LfsRelay {
  readonly #grants = new Map<string, Grant>();
  #uploadedBytes = 0;

  /** Answers a request whose path goes on after "/info/lfs/". Its refusals are for `sendLfsError`. */
  async serve(exchange: Exchange, repository: LfsRepository): Promise<void> {
    const { request, url } = exchange;
    const asked = `${request.method} ${url.pathname.replace(/^.*\/info\/lfs\//, '')}`;
    if (asked === 'POST objects/batch') return this.#batch(exchange, repository);
    const [, method, oid] = /^(GET|PUT) objects\/([0-9a-f]{64})$/.exec(asked) ?? [];
    // git-lfs takes a 404 to mean that a server has no locks, and pushes all the same.
    if (!oid) throw new Refusal(404, 'The gateway transfers LFS objects, and offers no locks.');
    if (method === 'GET') return download(exchange, this.#grantFor(repository, 'download', oid));

    requireWriter(repository);
    const grant = this.#grantFor(repository, 'upload', oid);
    const { size } = grant.object;
    if (request.headers['content-length'] !== String(size))
      throw new Refusal(422, `The upload must have a Content-Length of ${size}, as its batch request said.`);
    if (this.#uploadedBytes + size > maxUploadGibibytes * 1024 * mebibyte)
      throw new Refusal(422, `A step may upload at most ${maxUploadGibibytes} GiB of LFS objects.`);
    this.#uploadedBytes += size;
    await upload(exchange, grant);
  }

  async #batch(exchange: Exchange, repository: LfsRepository): Promise<void> {
    const body = await exchange.readRequest(mebibyte);
    const { data: batch } = batchRequestSchema.safeParse(jsonOrUndefined(body.toString()));
    if (!batch) throw new Refusal(422, 'This is not an LFS batch request for at most 1,000 SHA-256 objects.');
    if (batch.operation === 'upload') requireWriter(repository);
    const answers = new Map((await askBatch(exchange, repository, batch)).map((answer) => [answer.oid, answer]));
    const objects = batch.objects.map((object) => ({
      ...object,
      ...this.#offer(exchange, repository, batch.operation, object, answers.get(object.oid)),
    }));
    exchange.response.writeHead(200, { 'content-type': lfsMediaType });
    exchange.response.end(JSON.stringify({ transfer: 'basic', objects }));
  }

  /** Keeps the forge's answer, and returns the one for the agent. */
  #offer(exchange: Exchange, repository: LfsRepository, operation: Operation, object: LfsObject, answer?: Answer) {
    if (answer?.error) {
      const { code, message } = answer.error;
      const said = plainText(message ?? '', exchange.secrets);
      return { error: { code, message: code === 404 ? `The forge does not have the object: ${said}` : said } };
    }
    const { [operation]: action, verify } = answer?.actions ?? {};
    // The forge has it already.
    if (answer && !action && operation === 'upload') return {};
    if (!action) return { error: { code: 404, message: 'The forge says nothing of the object.' } };

    const key = keyOf(repository, operation, object.oid);
    const transfer = targetOf(action, repository);
    this.#grants.delete(key);
    this.#grants.set(key, { object, transfer, verify: verify ? targetOf(verify, repository) : undefined });
    for (const oldest of this.#grants.keys().take(Math.max(0, this.#grants.size - maxGrants)))
      this.#grants.delete(oldest);

    const { localAddress, localPort } = exchange.request.socket;
    const href = `http://${localAddress}:${localPort}${exchange.url.pathname.replace(/batch$/, object.oid)}`;
    const { expires_in, expires_at } = action;
    return { authenticated: true, actions: { [operation]: { href, expires_in, expires_at } } };
  }

  #grantFor(repository: LfsRepository, operation: Operation, oid: string): Grant {
    const grant = this.#grants.get(keyOf(repository, operation, oid));
    if (!grant) throw new Refusal(404, `No batch request has asked to ${operation} this object.`);
    return grant;
  }
}

const keyOf = ({ url }: LfsRepository, operation: Operation, oid: string) => `${operation} ${oid} ${url}`;

function requireWriter({ pushBranch }: LfsRepository): void {
  if (pushBranch === undefined) throw new Refusal(403, "This step may only download this repository's LFS objects.");
}
