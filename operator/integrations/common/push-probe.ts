import type { Http, Service } from '../../lib/http/http.ts';
import { Memo } from '../../lib/http/memo.ts';
import { StatusError } from '../../lib/http/status-error.ts';
import type { GitCredential } from '../../ports/forge.ts';

/** `rights` is what the API says of the account. A change in it, or in the credential, has the probe ask again. */
export type PushProbe = (git: GitCredential, rights: unknown) => Promise<boolean>;

/** A yes has the server list every ref, so it is asked for seldom. A no costs nothing, and is not remembered. */
const YES_MAX_AGE = 15 * 60_000;

export function pushProbe(http: Http, name: string, ownName?: Service['ownName']): PushProbe {
  const answers = new Memo<boolean>(YES_MAX_AGE);
  return async (git, rights) => {
    const accepted = await answers.get(
      '',
      () => acceptsPush(http, { name, ownName }, git),
      JSON.stringify([git, rights]),
    );
    if (!accepted) answers.forget('');
    return accepted;
  };
}

/** Makes the first request of a push, which changes nothing, and hangs up after the headers. */
async function acceptsPush(
  http: Http,
  names: Pick<Service, 'name' | 'ownName'>,
  { url, username, password }: GitCredential,
): Promise<boolean> {
  const fetch = http.fetchFor({ ...names, url, credential: `git ${password}` });
  const { status, headers } = await fetch(`${url}/info/refs?service=git-receive-pack`, {
    headers: { authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` },
    bucket: 'git',
    keepBytes: 0,
  });
  if ([401, 403, 404].includes(status)) return false;
  if (status === 200 && headers.get('content-type')?.startsWith('application/x-git-receive-pack')) return true;
  throw new StatusError(status, `${new URL(url).host} answered ${status} to git, without a list of branches`);
}
