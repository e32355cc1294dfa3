import { ServiceError } from '../../lib/http/service-error.ts';
import { StatusError } from '../../lib/http/status-error.ts';
import type { Forge } from '../../ports/forge.ts';
import type { ForgejoApi } from './api.ts';
import { pullReply } from './pull-reply.ts';

/** The server cannot pin the update to a head, so one that moves between the look and the write is updated too. */
export async function updateBranch(
  api: ForgejoApi,
  compare: Forge['compare'],
  number: number,
  expectedHead: string,
): Promise<void> {
  const address = `${api.repo}/pulls/${number}`;
  const isBehind = async () => {
    const { head, base, state } = await api.get(address, pullReply);
    if (head.sha !== expectedHead) {
      const message = `The head of pull request #${number} is no longer ${expectedHead.slice(0, 7)}`;
      throw new ServiceError('HeadMoved', message);
    }
    if (state !== 'open') throw new ServiceError('Refused', `Pull request #${number} is closed`);
    // `merge_base` lags behind a push.
    return !(await compare(base.ref, expectedHead))?.descends;
  };

  if (!(await isBehind())) return;
  try {
    await api.request('POST', `${address}/update`, { query: { style: 'merge' } });
  } catch (error) {
    // A branch that somebody else has just updated is a 500 with no message.
    if (!(error instanceof StatusError && error.status === 500) || (await isBehind())) throw error;
  }
}
