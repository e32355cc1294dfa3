import {
  escapePattern,
  mirrorOf,
  mountsOf,
  publicPythonIndex,
  pythonIndexPath,
  type Registry,
} from '../../../protocol/registries.ts';
import type { StepContext } from '../../context.ts';

/** The registries of a step, and the gateway that serves them. */
export interface Routing {
  gatewayUrl: string;
  registries: Registry[];
}

export function routingOf({ brief, remoteUrl }: Pick<StepContext, 'brief' | 'remoteUrl'>): Routing {
  return { gatewayUrl: new URL(remoteUrl).origin, registries: brief.registries ?? [] };
}

/** A substitution that JavaScript and `sed -E` read alike. Groups 1 and 2 stay, after `before` and `after`. */
export interface Rule {
  pattern: string;
  before: string;
  after: string;
}

/** Such as `${USER}:${TOKEN}@` in a requirements file. The gateway ignores it. */
const login = '([^/@ "\']*@)?';
const end = '[^A-Za-z0-9._~%@:+-]|$';

function rulesFor(from: string, to: string, below = ''): Rule[] {
  const [fromScheme, fromRest = ''] = from.split(/:\/\/(.*)/);
  const [toScheme, toRest = ''] = to.split(/:\/\/(.*)/);
  const encodedBelow = below.replaceAll('/', '%2F');
  return [
    {
      pattern: `${fromScheme}://${login}${escapePattern(fromRest)}(${below ? `${below}/` : end})`,
      before: `${toScheme}://`,
      after: toRest,
    },
    // Yarn 2 and later keep an address as a parameter.
    {
      pattern: `(=)${escapePattern(encodeURIComponent(from))}(${encodedBelow}%2F)`,
      before: '',
      after: encodeURIComponent(to),
    },
  ];
}

/** The longest address comes first, since one registry may lie under another. */
export function towardGateway({ gatewayUrl, registries }: Routing): Rule[] {
  return registries
    .flatMap(mountsOf)
    .sort((a, b) => b.publicUrl.length - a.publicUrl.length)
    .flatMap(({ publicUrl, path, below }) => rulesFor(publicUrl, gatewayUrl + path, below));
}

export function towardRegistries({ gatewayUrl, registries }: Routing): Rule[] {
  const mirror = mirrorOf(registries, 'pypi');
  const pythonIndex = (mirror?.publicUrl ?? mirror?.url ?? publicPythonIndex).replace(/\/+$/, '');
  return [
    ...registries.flatMap(mountsOf).flatMap(({ publicUrl, path }) => rulesFor(gatewayUrl + path, publicUrl)),
    // pip-compile writes down the index that it used.
    ...rulesFor(gatewayUrl + pythonIndexPath, pythonIndex),
  ];
}

/** Keeps every other byte, whatever the encoding. */
export function applyRules(rules: Rule[], content: Buffer): Buffer {
  const text = rules.reduce(
    (result, { pattern, before, after }) =>
      result.replace(
        new RegExp(pattern, 'gm'),
        (_, first: string | undefined, second: string) => before + (first ?? '') + after + second,
      ),
    content.toString('latin1'),
  );
  return Buffer.from(text, 'latin1');
}

export function sedScript(rules: Rule[]): string {
  // No address has a "#", which would start its fragment.
  const literal = (text: string) => text.replace(/[\\&]/g, '\\$&');
  return rules
    .map(({ pattern, before, after }) => `s#${pattern}#${literal(before)}\\1${literal(after)}\\2#g\n`)
    .join('');
}
