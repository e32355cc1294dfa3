import { indexPathOf, mirrorOf, pythonIndexPath, type Registry } from '../../protocol/registries.ts';
import type { Routing } from '../git/registries/addresses.ts';
import type { Environment } from '../processes.ts';

/** How package managers are pointed at the gateway. */
export interface ToolSettings {
  env: Environment;
  /** By path, from the home folder. */
  files: Record<string, string>;
  warnings?: string[];
}

const placeholder = 'placeholder-replaced-by-the-gateway';

const lines = (list: string[]) => list.map((line) => `${line}\n`).join('');
const joined = (list: (string | undefined)[]) => list.filter(Boolean).join(',');

export function toolSettings(routing: Routing, env: Environment): ToolSettings {
  const parts = Object.entries({ npm: forNpm, pypi: forPython, go: forGo }).flatMap(([type, settings]) => {
    const registries = routing.registries.filter((registry) => registry.type === type);
    const urlOf = (registry: Registry) => routing.gatewayUrl + indexPathOf(registry);
    return registries.length > 0 ? [settings({ ...routing, registries, urlOf }, env)] : [];
  });
  return {
    env: Object.assign({}, ...parts.map((part) => part.env)),
    files: Object.assign({}, ...parts.map((part) => part.files)),
    warnings: parts.flatMap((part) => part.warnings ?? []),
  };
}

type OfType = Routing & { urlOf(registry: Registry): string };

function forNpm({ gatewayUrl, registries, urlOf }: OfType, env: Environment): ToolSettings {
  const mirror = mirrorOf(registries, 'npm');
  const scopes = registries.flatMap((registry) => (registry.packages ?? []).map((scope) => [scope, urlOf(registry)]));
  const yarnScopes = scopes.map(([scope = '', url]) => [scope.slice(1), { npmRegistryServer: url }]);
  const mirrorVariables = ['npm_config_registry', 'NPM_CONFIG_REGISTRY', 'YARN_NPM_REGISTRY_SERVER'];
  return {
    env: {
      // A committed .npmrc often names these, and Yarn and pnpm cannot read it while they are unset.
      NPM_TOKEN: env.NPM_TOKEN ?? placeholder,
      NODE_AUTH_TOKEN: env.NODE_AUTH_TOKEN ?? placeholder,
      YARN_UNSAFE_HTTP_WHITELIST: joined([env.YARN_UNSAFE_HTTP_WHITELIST, new URL(gatewayUrl).hostname]),
      ...(mirror && Object.fromEntries(mirrorVariables.map((name) => [name, `${urlOf(mirror)}/`]))),
      ...(mirror && { COREPACK_NPM_REGISTRY: urlOf(mirror) }),
    },
    // A scope's setting cannot be a variable, because sh drops one with such a name.
    files: {
      '.npmrc': lines([
        ...scopes.map(([scope, url]) => `${scope}:registry=${url}/`),
        ...(mirror ? [`registry=${urlOf(mirror)}/`, 'audit=false'] : []),
      ]),
      '.yarnrc.yml': `npmScopes: ${JSON.stringify(Object.fromEntries(yarnScopes))}\n`,
    },
  };
}

function forPython({ gatewayUrl, registries, urlOf }: OfType, env: Environment): ToolSettings {
  const mirror = mirrorOf(registries, 'pypi');
  const index = gatewayUrl + pythonIndexPath;
  return {
    env: { PIP_INDEX_URL: index },
    warnings: [
      env.PIP_INDEX_URL && !mirror && 'PIP_INDEX_URL is not used. List that index in environment.registries.',
      env.PIP_EXTRA_INDEX_URL &&
        'PIP_EXTRA_INDEX_URL lets pip take a private package from that index. List it in environment.registries.',
    ].flatMap((warning) => warning || []),
    // uv.lock names each package's index, so a uv project keeps to the indexes that it declares.
    files: {
      [`${env.XDG_CONFIG_HOME || '.config'}/uv/uv.toml`]: lines([
        ...(mirror ? [`index-url = "${urlOf(mirror)}"`] : []),
        '[pip]',
        `index-url = "${index}"`,
      ]),
    },
  };
}

function forGo({ registries, urlOf }: OfType, env: Environment): ToolSettings {
  const mirror = mirrorOf(registries, 'go');
  const own = registries.filter(({ packages }) => packages);
  const others = mirror ? urlOf(mirror) : env.GOPROXY || 'https://proxy.golang.org,direct';
  return {
    env: {
      GOPROXY: joined([...own.map(urlOf), others]),
      GONOSUMDB: joined([env.GONOSUMDB || env.GOPRIVATE, ...own.flatMap(({ packages }) => packages)]),
      // Its default is GOPRIVATE, whose modules would bypass the gateway.
      GONOPROXY: env.GONOPROXY || 'none',
    },
    files: {},
  };
}
