import * as z from 'zod';
import { Refusal } from '../../kit/server.ts';
import { appOfJwt } from '../access.ts';
import { permissionsSchema, type Scope, sameName, timestamp } from '../model.ts';
import { found } from '../refusals.ts';
import { created, ok, route, tokenOf } from './route.ts';
import { LONG_AGO, profileShape } from './shapes.ts';

const tokenRequest = z.object({
  repositories: z.string().array().optional(),
  permissions: permissionsSchema.optional(),
});

export const accountRoutes = [
  route('GET /user', (call) => {
    const token = tokenOf(call);
    if (token.installation) throw new Refusal(403, 'Resource not accessible by integration');
    return ok(profileShape(call.url.origin, token.user));
  }),

  route('GET /users/{username}', (call) => {
    tokenOf(call);
    return ok(profileShape(call.url.origin, found(call.world.findUser(call.params.username ?? ''))));
  }),

  ...(['/repos/{owner}/{repo}', '/orgs/{org}', '/users/{username}'] as const).map((of) =>
    route(`GET ${of}/installation`, ({ world, secret, params, url: { origin } }) => {
      const app = appOfJwt(world, secret);
      const repository = params.repo
        ? world.repository(`${params.owner}/${params.repo}`)
        : found(
            app.installations
              .flatMap((it) => it.repositories)
              .find(({ owner }) => sameName(owner.login, params.org ?? params.username ?? '')),
          );
      const { id } = found(app.installations.find((it) => it.repositories.includes(repository)));
      return ok({
        id,
        app_id: app.id,
        app_slug: app.slug,
        // The spec wants an account to be a user and an enterprise at once, or null.
        account: null,
        target_id: repository.owner.id,
        target_type: 'Organization',
        repository_selection: 'selected',
        permissions: app.permissions,
        events: [],
        access_tokens_url: `${origin}/api/v3/app/installations/${id}/access_tokens`,
        repositories_url: `${origin}/api/v3/installation/repositories`,
        html_url: `${origin}/settings/installations/${id}`,
        ...{
          single_file_name: null,
          suspended_by: null,
          suspended_at: null,
          created_at: LONG_AGO,
          updated_at: LONG_AGO,
        },
      });
    }),
  ),

  route('POST /app/installations/{installation_id}/access_tokens', ({ world, secret, params, body }) => {
    const app = appOfJwt(world, secret);
    const installation = found(app.installations.find(({ id }) => String(id) === params.installation_id));
    const { permissions = app.permissions, repositories: names } = tokenRequest.parse(body);
    for (const [scope, level] of Object.entries(permissions)) {
      if (![level, 'write'].includes(app.permissions[scope as Scope] ?? '')) {
        throw new Refusal(422, 'The permissions requested are not granted to this installation.');
      }
    }
    const repositories = installation.repositories.filter(
      (it) => names?.some((name) => sameName(name, it.name)) ?? true,
    );
    if (names && repositories.length < names.length) {
      throw new Refusal(422, 'There is at least one repository that does not exist or is not accessible.');
    }
    const expiresAt = Date.now() + app.tokenLifetimeSeconds * 1000;
    const token = world.issueToken({
      user: world.user(`${app.slug}[bot]`),
      permissions,
      expiresAt,
      installation: { id: installation.id, appId: app.id, repositories },
    });
    return created({ token, expires_at: timestamp(expiresAt), permissions, repository_selection: 'selected' });
  }),
];
