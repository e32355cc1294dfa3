import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Service } from '../protocol/services.ts';
import type { StepContext } from './context.ts';
import { StepFailure } from './failure.ts';

const pollMs = 100;
const connectMs = 1000;
/** A server that binds "localhost" may get either. */
const loopback = ['127.0.0.1', '::1'];

/** The operator adds the end of this service's log, which the runner cannot read. */
export class ServiceFailure extends StepFailure {
  readonly service: string;

  constructor({ name, port, readyTimeoutMs }: Service) {
    super('ServiceFailed', `The service ${name} did not open port ${port} within ${readyTimeoutMs / 1000} s.`);
    this.service = name;
  }
}

/** A probe of the kubelet's could not do this: it calls the pod's address, and misses a server that binds only loopback. */
export async function waitForServices({ brief, log, signal }: StepContext): Promise<void> {
  let waiting = brief.services ?? [];
  if (waiting.length > 0) log.phase('services');
  const started = Date.now();
  for (;;) {
    const waited = Date.now() - started;
    const ready = await Promise.all(waiting.map(isReady));
    waiting = waiting.filter((_, index) => !ready[index]);
    if (waiting.length === 0) return;
    const late = waiting.find(({ readyTimeoutMs }) => waited >= readyTimeoutMs);
    if (late) throw new ServiceFailure(late);
    await sleep(pollMs, undefined, { signal });
  }
}

async function isReady({ port }: Service): Promise<boolean> {
  if (port === undefined) return true;
  return (await Promise.all(loopback.map((host) => takesConnections(host, port)))).includes(true);
}

function takesConnections(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ host, port, timeout: connectMs });
    const answer = (isOpen: boolean) => {
      resolve(isOpen);
      socket.destroy();
    };
    // Linux lets a socket connect to itself when it happens to be given the port that it calls.
    socket.on('connect', () => answer(socket.localPort !== port));
    socket.on('error', () => answer(false)).on('timeout', () => answer(false));
  });
}
