import type { GitAccess } from '../../protocol/gateway-config.ts';
import { maxPushes } from '../../protocol/receipt.ts';
import { Refusal } from '../refusal.ts';
import type { Push } from '../tally.ts';
import { flushPacket, packet, parseSection } from './pkt-line.ts';

interface Update {
  from: string;
  to: string;
  ref: string;
}

/** What comes before the pack in a request to git-receive-pack. */
export interface PushRequest {
  shallow: string[];
  updates: Update[];
  capabilities: string[];
}

const objectId = '[0-9a-f]{40}(?:[0-9a-f]{24})?';
const shallowLine = new RegExp(`^shallow (${objectId})$`);
const updateLine = new RegExp(`^(${objectId}) (${objectId}) ([^\\p{Cc} ]{1,1024})$`, 'u');
const forwardedCapability = /^(report-status(-v2)?|side-band-64k|quiet|atomic|object-format=sha(1|256))$/;

const isZero = (id: string) => /^0+$/.test(id);

export const fetchOnly = 'this step may only fetch';

export function parsePush(payloads: Buffer[]): PushRequest {
  const push: PushRequest = { shallow: [], updates: [], capabilities: [] };
  for (const payload of payloads) {
    const [line = '', ...capabilities] = payload.toString().replace(/\n$/, '').split('\0');
    for (const capability of capabilities.flatMap((list) => list.split(' '))) push.capabilities.push(capability);
    const [, shallow] = shallowLine.exec(line) ?? [];
    const [, from, to, ref] = updateLine.exec(line) ?? [];
    if (shallow) push.shallow.push(shallow);
    else if (from && to && ref) push.updates.push({ from, to, ref });
    else throw new Refusal(400, line === 'push-cert' ? 'signed pushes are not allowed' : 'the push is malformed');
  }
  return push;
}

/** The push's one update, or why it is refused. */
export function checkPush(
  { updates, capabilities }: PushRequest,
  { pushBranch, protectedBranches }: GitAccess,
  pushesSoFar: number,
): { update: Update } | { reason: string } {
  const [update] = updates;
  if (pushBranch === undefined) return { reason: fetchOnly };
  if (updates.length > 1 || update?.ref !== `refs/heads/${pushBranch}`) {
    return { reason: `this step may push only the branch ${pushBranch}` };
  }
  if (protectedBranches.includes(pushBranch)) return { reason: `${pushBranch} is a protected branch` };
  if (isZero(update.to)) return { reason: 'a branch may not be deleted' };
  if (capabilities.includes('push-options')) return { reason: 'push options are not allowed' };
  if (pushesSoFar >= maxPushes) return { reason: `a step may push at most ${maxPushes} times` };
  return { update };
}

export function receiptEntry({ from, to }: Update): Push {
  return isZero(from) ? { to } : { from, to };
}

/** The forge gets this rather than the agent's bytes, so it cannot read anything in them that the gateway did not. */
export function encodePush({ shallow, capabilities }: PushRequest, { from, to, ref }: Update): Buffer {
  const forwarded = [...new Set(capabilities)].filter((capability) => forwardedCapability.test(capability));
  return Buffer.concat([
    ...shallow.map((id) => packet(`shallow ${id}\n`)),
    packet(`${from} ${to} ${ref}\0 ${forwarded.join(' ')}`),
    flushPacket,
  ]);
}

/** An answer that git prints as "! [remote rejected] ref (reason)". Undefined if the client asked for no report. */
export function encodeRejection({ updates, capabilities }: PushRequest, reason: string): Buffer | undefined {
  if (!capabilities.some((capability) => capability.startsWith('report-status'))) return undefined;
  const lines = [packet('unpack ok\n'), ...updates.map(({ ref }) => packet(`ng ${ref} ${reason}\n`)), flushPacket];
  if (!capabilities.includes('side-band-64k')) return Buffer.concat(lines);
  return Buffer.concat([...lines.map((line) => packet(Buffer.concat([Buffer.of(1), line]))), flushPacket]);
}

/** True only if the forge's report says so. What its hooks print, on the second band, does not count. */
export function wasRejected(answer: Buffer, { capabilities }: PushRequest, { ref }: Update): boolean {
  const payloadsOf = (bytes: Buffer) => parseSection(bytes)?.payloads ?? [];
  const firstBand = (bytes: Buffer) => payloadsOf(bytes).flatMap((p) => (p[0] === 1 ? [p.subarray(1)] : []));
  try {
    const report = capabilities.includes('side-band-64k') ? Buffer.concat(firstBand(answer)) : answer;
    return payloadsOf(report).some((line) => line.toString().startsWith(`ng ${ref} `));
  } catch {
    return false;
  }
}
