import type { IncomingMessage } from 'node:http';
import type { Exchange } from './exchange.ts';
import { Refusal } from './refusal.ts';

export interface Download {
  /** GET by default. */
  method?: 'GET' | 'HEAD';
  url: URL;
  /** Sent to every host. */
  headers?: Record<string, string>;
  /** Sent only to `origin`, and not again once a request has gone elsewhere: that host must not choose what they open. */
  credential?: { origin: string; headers: Record<string, string> };
}

const maxRedirects = 5;
const redirectStatuses = [301, 302, 303, 307, 308];

/** Resolves to the first reply that is no redirect, and the address that gave it. The caller reads or destroys it. */
export async function followRedirects(
  { upstream, config, hungUp: signal }: Pick<Exchange, 'upstream' | 'config' | 'hungUp'>,
  { method = 'GET', url, headers, credential }: Download,
): Promise<{ reply: IncomingMessage; url: URL }> {
  const { host } = url;
  for (let redirects = 0; redirects <= maxRedirects; redirects++) {
    if (url.origin !== credential?.origin) credential = undefined;
    const request = { method, url, headers: { ...headers, ...credential?.headers }, signal };
    const reply = await upstream.send(config.network, request);
    if (!redirectStatuses.includes(reply.statusCode ?? 0)) return { reply, url };
    reply.destroy();
    url = redirectTarget(url, reply.headers.location);
  }
  throw new Refusal(502, `${host} redirected more than ${maxRedirects} times.`);
}

/** A refusal names only hosts, since the rest of an address may be a signature. */
export function redirectTarget(from: URL, location: string | undefined): URL {
  const target = location ? URL.parse(location, from.href) : null;
  if (target?.protocol !== 'https:' && target?.protocol !== 'http:')
    throw new Refusal(502, `${from.host} redirected to something that is not an http or https address.`);
  if (from.protocol === 'https:' && target.protocol === 'http:')
    throw new Refusal(502, `${from.host} redirected from https to http://${target.host}, which is never followed.`);
  return target;
}
