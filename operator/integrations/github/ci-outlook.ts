import { isServiceError } from '../../lib/http/service-error.ts';
import { isForbidden } from '../../lib/http/unless-hidden.ts';
import type { Outlook } from '../../ports/outlook.ts';
import type { GitHubApi } from './api.ts';
import { CHECK_RUNS_HIDDEN, type CiAccess, NEITHER_READABLE } from './ci-access.ts';

type CiOutlook = Pick<Outlook, 'checksUnreadable' | 'checksPartlyHidden' | 'logsUnreadable'>;

const APP_NEEDED = 'If an App reports CI in check runs, use a GitHub App or a classic token.';
const RUNS_HIDDEN =
  'The credential cannot read Actions, so a workflow that has not started is not seen, a failure that a newer run has replaced still counts, and no job is run again. Grant it read and write access to Actions.';

/** What the credential can see of CI, tried on a branch. */
export async function ciOutlook(
  api: GitHubApi,
  access: CiAccess,
  ref: string,
  hasWorkflows = false,
): Promise<CiOutlook> {
  const params = { ref, per_page: 1 };
  const lacks = async (source: 'checks' | 'actions', call: () => Promise<void>) => {
    try {
      await access.read(source, call);
      return access.lacks(source);
    } catch (error) {
      if (!isServiceError(error, 'Forbidden', 'NotFound', 'Refused')) throw error;
      return error.kind === 'Forbidden';
    }
  };
  const noCheckRuns = await lacks('checks', () => api.send(api.rest.checks.listForRef, params));
  const noStatuses = await isForbidden(api.send(api.rest.repos.getCombinedStatusForRef, params));
  // Listing the workflows takes the same permission as their runs and logs.
  const noActions =
    (hasWorkflows || noCheckRuns) &&
    (await lacks('actions', () => api.send(api.rest.actions.listRepoWorkflows, { per_page: 1 })));

  const unreadable = [
    noCheckRuns && noActions && NEITHER_READABLE,
    noStatuses && 'GitHub does not show the credential the statuses of commits; grant it access to Commit statuses.',
  ].filter(Boolean);
  if (unreadable.length > 0) return { checksUnreadable: unreadable.join(' ') };
  if (noCheckRuns) return { checksPartlyHidden: `${CHECK_RUNS_HIDDEN} ${APP_NEEDED}` };
  const noLogs = 'GitHub does not show the credential the logs of Actions jobs; grant it read access to Actions.';
  return noActions ? { checksPartlyHidden: RUNS_HIDDEN, logsUnreadable: noLogs } : {};
}
