import { once } from 'node:events';
import { createReadStream, statSync } from 'node:fs';
import { type ClientRequest, type IncomingMessage, type RequestOptions, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../failure.ts';

const silenceMs = 20_000;
const sealPatienceMs = 60_000;

/** The store did not answer in time, so there is no use in asking it again. */
export class StoreTimeout extends Error {}

/** The step's one entry in the store, as the gateway offers it. */
export class Entry {
  readonly #url: string;

  constructor(gatewayUrl: string) {
    this.#url = `${gatewayUrl}/cache`;
  }

  /** Undefined if there is none. */
  async read(signal: AbortSignal): Promise<IncomingMessage | undefined> {
    const reply = await send(this.#url, { signal }, (outgoing) => outgoing.end());
    if (reply.statusCode === 200) return reply;
    const problem = await text(reply);
    if (reply.statusCode !== 404) throw new Error(problem);
    return undefined;
  }

  async write(file: string, signal: AbortSignal): Promise<void> {
    // On a connection that it is to close, the gateway's refusal would be lost to a broken pipe.
    const headers = { 'content-length': statSync(file).size, connection: 'keep-alive' };
    const body = createReadStream(file);
    const done = new AbortController();
    try {
      const reply = await send(
        this.#url,
        { method: 'PUT', headers, signal: AbortSignal.any([signal, done.signal]) },
        (outgoing) => body.on('error', (error) => outgoing.destroy(error)).pipe(outgoing),
      );
      await requireDone(reply);
    } finally {
      body.destroy();
      done.abort();
    }
  }

  /** The store has no part in this. If the gateway does not confirm it, nothing untrusted may run, so the step fails. */
  async seal(signal: AbortSignal): Promise<void> {
    for (const deadline = Date.now() + sealPatienceMs; ; await sleep(250, undefined, { signal })) {
      try {
        await requireDone(await send(`${this.#url}/seal`, { method: 'POST', signal }, (outgoing) => outgoing.end()));
        return;
      } catch (error) {
        if (Date.now() > deadline) throw new Error(`The gateway did not seal the cache: ${messageOf(error)}`);
      }
    }
  }
}

async function send(url: string, options: RequestOptions, start: (outgoing: ClientRequest) => void) {
  const outgoing = request(url, { ...options, agent: false, timeout: silenceMs });
  let reply: IncomingMessage | undefined;
  outgoing.on('timeout', () => {
    (reply ?? outgoing).destroy(new StoreTimeout(`the store was silent for ${silenceMs / 1000} s`));
  });
  // An error after the reply has begun reaches whoever reads the reply.
  outgoing.on('error', () => {});
  start(outgoing);
  [reply] = (await once(outgoing, 'response')) as [IncomingMessage];
  return reply;
}

async function requireDone(reply: IncomingMessage): Promise<void> {
  const problem = await text(reply);
  if (reply.statusCode !== 204) throw new Error(problem);
}
