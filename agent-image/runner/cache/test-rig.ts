import { mkdtempSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { serve, startRig } from '../../gateway/test-rig.ts';
import type { Brief } from '../../protocol/brief.ts';
import { createRig, type Turn } from '../test-rig.ts';
import { removeTree } from './remove-tree.ts';

export const install = 'mkdir -p deps/lib ~/.cache/tool; cat lock | tee deps/lib/a ~/.cache/tool/b';

/** Steps in pods of their own, each with a real gateway, before a store of one object. */
export async function createCacheRig(firstCommit = 'echo v1 > lock') {
  const rig = createRig(firstCommit);
  const store: { object?: Buffer; writes: number; fault?: Partial<Record<string, RequestListener>> } = { writes: 0 };
  const url = await serve(async (request, response) => {
    const fault = store.fault?.[request.method ?? ''];
    if (fault) return fault(request, response);
    if (request.method === 'PUT') [store.object, store.writes] = [await buffer(request), store.writes + 1];
    if (!store.object) return response.writeHead(404).end('<Code>NoSuchKey</Code>');
    return response.end(request.method === 'GET' ? store.object : undefined);
  });

  async function step(turns: Turn[], settings: Partial<Brief> = {}, { onSameClaim = false, storeUrl = url } = {}) {
    if (!onSameClaim) removeTree(join(rig.root, 'workspace'));
    const [mayWrite, access] = [!onSameClaim, { url: storeUrl, headers: {} }];
    const entries = { [process.arch]: { read: access, write: mayWrite ? access : undefined } };
    rig.pod.gatewayUrl = (await startRig({ cache: { entries, maxAgeMs: 60_000 } })).url;
    rig.pod.env = { HOME: mkdtempSync(join(rig.root, 'home-')), GATEWAY: rig.pod.gatewayUrl };
    const { report, events, requests } = await rig.step(turns, {
      commands: { setup: `if [ "$EXPEDITION_CACHE_HIT" = true ]; then echo skipped; else ${install}; fi` },
      ...settings,
      cache: { paths: ['deps', '~/.cache/tool'], keyFiles: ['lock'], mayWrite, ...settings.cache },
    });
    const printed = events.flatMap((event) => (event.event === 'exit' ? event.text.trim() : []));
    return {
      ...report,
      requests,
      printed,
      told: events.flatMap((event) => (event.event === 'cache' ? event.text : [])),
    };
  }
  return { ...rig, store, step };
}
