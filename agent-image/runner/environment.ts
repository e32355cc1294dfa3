import type { Brief } from '../protocol/brief.ts';
import { configVariables } from './git/config-variables.ts';
import type { Environment } from './processes.ts';

/** What every child gets: the container's variables, which hold the pool's `env`, and what git needs. */
export function stepEnvironment(container: Environment, author: Brief['author'], remoteUrl: string): Environment {
  // A proxy that the pool sets for package downloads cannot reach this pod's loopback.
  const noProxy = [container.no_proxy ?? container.NO_PROXY, new URL(remoteUrl).hostname, 'localhost']
    .filter(Boolean)
    .join(',');
  return {
    ...container,
    NO_PROXY: noProxy,
    no_proxy: noProxy,
    GIT_AUTHOR_NAME: author.name,
    GIT_AUTHOR_EMAIL: author.email,
    GIT_COMMITTER_NAME: author.name,
    GIT_COMMITTER_EMAIL: author.email,
    // A workspace may be older than the user id that its namespace assigns. Its group keeps it writable.
    ...configVariables(container, [['safe.directory', '*']]),
    GIT_EDITOR: 'true',
    GIT_TERMINAL_PROMPT: '0',
  };
}
