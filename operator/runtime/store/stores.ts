import type { Http } from '../../lib/http/http.ts';
import type { AllowedHosts } from '../allowed-hosts.ts';
import type { Cluster } from '../cluster.ts';
import { Bucket } from './bucket.ts';
import { chartStore, namespaceStore, type StoreSettings } from './settings.ts';

export interface Store {
  bucket: Bucket;
  maxAgeMs: number;
  /** Absent: it is the chart's, which serves every namespace. */
  namespace?: string;
}

/** Where a namespace's entries are. Without one, where those of all namespaces are. */
export const cacheFolder = (namespace?: string): string => `expedition/cache/${namespace ? `${namespace}/` : ''}`;

/** Finds the object store of a namespace. Keys are read each time, so they can be rotated. */
export class Stores {
  readonly #client: Cluster['client'];
  readonly #http: Http;
  readonly #settings: StoreSettings;
  readonly #allowedHosts: AllowedHosts;

  constructor(client: Cluster['client'], http: Http, settings: StoreSettings, allowedHosts: AllowedHosts) {
    this.#client = client;
    this.#http = http;
    this.#settings = settings;
    this.#allowedHosts = allowedHosts;
  }

  /** Rejects with a `ConfigurationError` for one that is set up wrongly. */
  async of(namespace: string): Promise<Store | undefined> {
    const own = await namespaceStore(this.#client, namespace, this.#allowedHosts);
    return own ? { bucket: new Bucket(own, this.#http), maxAgeMs: this.#settings.maxAgeMs, namespace } : this.ofChart();
  }

  async ofChart(): Promise<Store | undefined> {
    const access = await chartStore(this.#settings);
    return access && { bucket: new Bucket(access, this.#http), maxAgeMs: this.#settings.maxAgeMs };
  }
}
