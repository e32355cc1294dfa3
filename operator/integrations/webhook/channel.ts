import { createHmac } from 'node:crypto';
import { operatorName } from '../../api/group.ts';
import { StatusError } from '../../lib/http/status-error.ts';
import type { Channel, Outlet } from '../../ports/channel.ts';
import { jsonHeaders } from '../common/json-api.ts';

const encodedKeyPrefix = 'whsec_';

/** As Standard Webhooks has it, so that its libraries can check it. */
export function signature(secret: string, id: string, timestamp: string, body: string): string {
  const key = secret.startsWith(encodedKeyPrefix)
    ? Buffer.from(secret.slice(encodedKeyPrefix.length), 'base64')
    : secret;
  return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`;
}

/** The URL may be a secret, so errors name only its host. */
export function webhookChannel({ http }: Outlet, url: string, secret: string): Channel {
  const fetch = http.fetchFor({ name: 'The webhook', url, credential: url });
  return {
    /** Any answer will do: few receivers take anything but a POST. */
    async check() {
      await fetch(url, { method: 'HEAD', write: false, keepBytes: 0 });
    },
    async send({ id, at, message }) {
      const body = JSON.stringify({ type: message.events[0], timestamp: at, data: message });
      const timestamp = String(Math.floor(Date.now() / 1000));
      const headers = {
        ...jsonHeaders,
        'user-agent': operatorName,
        'webhook-id': id,
        'webhook-timestamp': timestamp,
        'webhook-signature': signature(secret, id, timestamp, body),
      };
      const { ok, status } = await fetch(url, { method: 'POST', headers, body, keepBytes: 0 });
      if (!ok) throw new StatusError(status, `${new URL(url).host} answered HTTP ${status}`);
      return id;
    },
  };
}
