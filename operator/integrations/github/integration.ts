import { ConfigurationError } from '../../api/configuration-error.ts';
import type { ForgeIntegration } from '../../ports/integration.ts';
import { tokenOrApp } from '../common/credentials.ts';
import { githubWebhook } from './webhook.ts';

export const github: ForgeIntegration = {
  hosts: ['github.com'],
  webhook: githubWebhook,
  credential: tokenOrApp,
  async connect({ repositoryUrl, apiUrl, credential, project, trustedUsers, trustedTeams }, http) {
    const { origin, pathname } = new URL(repositoryUrl);
    const [owner = '', name = '', ...rest] = pathname.slice(1).split('/');
    if (rest.length > 0)
      throw new ConfigurationError(
        'InvalidSpec',
        `spec.url must end after the repository's name: ${origin}/${owner}/${name}`,
      );
    const usualApi = origin === 'https://github.com' ? 'https://api.github.com' : `${origin}/api/v3`;
    const { connectGitHub } = await import('./connect.ts');
    return connectGitHub({
      apiUrl: apiUrl ?? usualApi,
      gitUrl: `${repositoryUrl}.git`,
      owner,
      name,
      credential,
      project,
      trustedUsers,
      trustedTeams,
      http,
    });
  },
};
