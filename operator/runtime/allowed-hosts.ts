import { ConfigurationError } from '../api/configuration-error.ts';
import type { Http } from '../lib/http/http.ts';
import { ServiceError } from '../lib/http/service-error.ts';

/** Whoever may create a resource can have the operator send a Secret of that namespace to the host it names. */
export type AllowedHosts = Record<'forges' | 'trackers' | 'providers' | 'channels' | 'registries' | 'stores', string[]>;

function covers(pattern: string, { hostname, host }: URL): boolean {
  return [hostname, host].some((name) =>
    pattern.startsWith('*.') ? name.endsWith(pattern.slice(1)) : name === pattern,
  );
}

/** An empty list allows any host. */
const allows = (patterns: string[], url: URL): boolean =>
  patterns.length === 0 || patterns.some((pattern) => covers(pattern.toLowerCase(), url));

export function requireAllowed(allowed: AllowedHosts, kind: keyof AllowedHosts, urls: (string | undefined)[]): void {
  for (const text of urls.filter((url) => url !== undefined)) {
    const url = URL.parse(text);
    if (!url) throw new ConfigurationError('InvalidSpec', `${text} is not a valid URL.`);
    if (allows(allowed[kind], url)) continue;
    throw new ConfigurationError('HostNotAllowed', `The host ${url.host} is not in the chart's allowedHosts.${kind}.`);
  }
}

/** A download may lead to a host that no resource names, so each one on its way is checked. */
export function withAllowedDownloads(http: Http, allowed: AllowedHosts, kind: keyof AllowedHosts): Http {
  const beforeVisit = (url: URL) => {
    if (allows(allowed[kind], url)) return;
    throw new ServiceError('Refused', `the host ${url.host} is not in the chart's allowedHosts.${kind}`);
  };
  return {
    fetchFor(service) {
      const fetch = http.fetchFor(service);
      return (url, request) => fetch(url, request?.maxBytes === undefined ? request : { ...request, beforeVisit });
    },
  };
}
