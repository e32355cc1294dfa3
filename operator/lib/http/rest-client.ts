import type * as z from 'zod';
import type { Http, Service, ServiceFetch } from './http.ts';
import { isServiceError, ServiceError } from './service-error.ts';
import { quoteService, StatusError } from './status-error.ts';

export interface RestOptions {
  http: Http;
  /** For messages and metrics: "GitLab". */
  name: string;
  ownName?: Service['ownName'];
  /** What every path is appended to: `https://gitlab.com/api/v4`. */
  apiUrl: string;
  token: string;
  /** The headers that carry the token. */
  headers: Record<string, string>;
  /** The query parameter that sets the size of a page, and the size to ask for. */
  pageSize: { parameter: string; size: number };
  /** Answers 404 once the credential has lost the whole repository, which must not pass for "does not exist". */
  repositoryPath: string;
  /** The service's own words, from the parsed body of an error. */
  explain(body: unknown): string | undefined;
  limitSignal?: Service['limitSignal'];
}

/** An undefined value is left out, and a list repeats its key. */
export type Query = Record<string, string | number | boolean | string[] | undefined>;
export type WriteMethod = 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface Paging {
  /** For a list that sends no `Link`, where a short page proves nothing: read on until a page is empty. */
  untilEmpty?: boolean;
  /** The server's own limit on a page. Knowing it, `X-Total-Count` tells whether there is more, even after a gap. */
  cap?: number;
}

const MAX_PAGES = 400;

/** A template tag that keeps each value within one segment of a path: path`/branches/${name}`. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: parts }, ...values.map(segment));
}

function segment(value: string | number): string {
  // A URL parser resolves dots even when they are percent-encoded.
  if (/^\.{0,2}$/.test(String(value))) throw new ServiceError('Refused', `"${value}" cannot be part of an address`);
  return encodeURIComponent(String(value).toWellFormed());
}

/** A JSON API. Replies are parsed, failures are `ServiceError`s, and nothing is sent twice. */
export class RestClient {
  readonly #options: RestOptions;
  readonly #fetch: ServiceFetch;

  constructor(options: RestOptions) {
    const { http, name, ownName, apiUrl, token, limitSignal } = options;
    this.#options = options;
    this.#fetch = http.fetchFor({ name, ownName, url: apiUrl, credential: token, limitSignal });
  }

  /** What messages call the server. */
  get serverName(): string {
    return this.#options.ownName?.() ?? this.#options.name;
  }

  async get<T>(path: string, schema: z.ZodType<T>, query: Query = {}): Promise<T> {
    return this.#parse(`GET ${path}`, schema, await this.request('GET', path, { query }));
  }

  /** Undefined if the thing does not exist. */
  find<T>(path: string, schema: z.ZodType<T>, query: Query = {}): Promise<T | undefined> {
    return this.unlessMissing(this.get(path, schema, query));
  }

  /** Turns the 404 of `call` into undefined, provided that the repository is still there. */
  async unlessMissing<T>(call: Promise<T>): Promise<T | undefined> {
    try {
      return await call;
    } catch (error) {
      if (!isServiceError(error, 'NotFound')) throw error;
      await this.request('GET', this.#options.repositoryPath);
      return undefined;
    }
  }

  /** Every page. `page` parses one of them. */
  async list<T>(path: string, page: z.ZodType<T[]>, query: Query = {}, paging: Paging = {}): Promise<T[]> {
    const items: T[] = [];
    for await (const found of this.pages(path, page, query, paging)) items.push(...found);
    return items;
  }

  /** One page at a time, for a caller that may stop early. A `Link` is never followed, so it cannot divert the token. */
  async *pages<T>(path: string, page: z.ZodType<T[]>, query: Query = {}, paging: Paging = {}): AsyncGenerator<T[]> {
    const { pageSize } = this.#options;
    const size = Math.min(pageSize.size, paging.cap ?? pageSize.size);
    for (let number = 1; number <= MAX_PAGES; number++) {
      const position = { [pageSize.parameter]: size, page: number };
      const response = await this.request('GET', path, { query: { ...query, ...position } });
      const found = await this.#parse(`GET ${path}`, page, response);
      yield found;
      // A full last page keeps its ETag when another page appears behind it, so its cached Link cannot be trusted.
      const mayGoOn = found.length >= (paging.untilEmpty ? 1 : size);
      const countsMore = number * size < Number(response.headers.get('x-total-count'));
      if (!mayGoOn && !countsMore && !announcesNextPage(response.headers)) return;
    }
    throw new ServiceError('Unavailable', `${this.serverName} has over ${MAX_PAGES} pages for ${path}`);
  }

  async write<T>(method: WriteMethod, path: string, body: unknown, schema: z.ZodType<T>): Promise<T> {
    return this.#parse(`${method} ${path}`, schema, await this.request(method, path, { body }));
  }

  /** A write whose reply does not matter. */
  async send(method: WriteMethod, path: string, body?: unknown): Promise<void> {
    await this.request(method, path, { body });
  }

  /** A plain-text reply, such as a log. Of a longer one than `bytes`, its start and its end. */
  async text(path: string, bytes: number): Promise<string> {
    return (await this.request('GET', path, { keepBytes: bytes })).text();
  }

  /** For a caller that needs the status or the headers. Rejects with a `StatusError` unless the status is 2xx. */
  async request(
    method: 'GET' | WriteMethod,
    path: string,
    { query = {}, body, keepBytes }: { query?: Query; body?: unknown; keepBytes?: number } = {},
  ): Promise<Response> {
    const { apiUrl, token, headers, explain } = this.#options;
    const url = new URL(`${apiUrl.replace(/\/+$/, '')}${path}`);
    for (const [key, values = []] of Object.entries(query)) {
      for (const value of [values].flat()) url.searchParams.append(key, String(value));
    }
    const response = await this.#fetch(url, {
      method,
      headers: {
        accept: keepBytes === undefined ? 'application/json' : '*/*',
        'user-agent': 'expedition-operator',
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: body === undefined ? undefined : JSON.stringify(body),
      keepBytes,
    });
    if (response.ok) return response;
    const reason = quoteService(explain(await response.json().catch(() => undefined)) ?? '', token);
    const answer = `${this.serverName} answered ${response.status} to ${method} ${url.pathname}`;
    throw new StatusError(response.status, reason ? `${answer}: ${reason}` : answer);
  }

  async #parse<T>(call: string, schema: z.ZodType<T>, response: Response): Promise<T> {
    const result = schema.safeParse(await response.json().catch(() => undefined));
    if (result.success) return result.data;
    const field = result.error.issues[0]?.path.join('.') || 'the body';
    const message = `${this.serverName}'s reply to ${call} made no sense (at ${field}); check the API URL`;
    throw new ServiceError('Unavailable', message);
  }
}

function announcesNextPage(headers: Headers): boolean {
  return /;\s*rel="next"/.test(headers.get('link') ?? '') || Boolean(headers.get('x-next-page'));
}
