import type { ServerResponse } from 'node:http';
import type { Exchange } from './exchange.ts';

/** Routes that speak one protocol, and so word a refusal in one way. */
export interface Service {
  /** By method and path. A path that ends in "/" stands for all below it. */
  routes: Record<string, (exchange: Exchange) => Promise<void>>;
  sendError(response: ServerResponse, status: number, message: string): void;
}

export interface Route extends Pick<Service, 'sendError'> {
  name: string;
  serve: Service['routes'][string];
}

/** The longest match wins. */
export function router(services: Service[]): (method: string, path: string) => Route | undefined {
  const all = services
    .flatMap(({ routes, sendError }) => Object.entries(routes).map(([name, serve]) => ({ name, serve, sendError })))
    .sort((a, b) => b.name.length - a.name.length);
  return (method, path) => {
    const asked = `${method} ${path}`;
    return all.find(({ name }) => (name.endsWith('/') ? asked.startsWith(name) : asked === name));
  };
}
