import type { Service } from '../../../operator/api/environment.ts';
import { slug } from '../../../operator/api/names.ts';
import { type ComposeService, interpolate, wordsOf } from './compose.ts';
import type { Note } from './files.ts';

/** Servers that tests are known to need, by the last part of their image's name. */
const usualPorts = new Map([
  ...['postgres', 'postgresql', 'postgis', 'pgvector', 'timescaledb'].map((name) => [name, 5432] as const),
  ...Object.entries({ mysql: 3306, mariadb: 3306, redis: 6379, valkey: 6379, mongo: 27_017 }),
  ...Object.entries({ memcached: 11_211, rabbitmq: 5672, nats: 4222 }),
]);

const usualPort = (image: string) => usualPorts.get(image.replace(/@.*/, '').replace(/.*\//, '').replace(/:.*/, ''));

/** These exit unless a variable gives a password, or says that none is needed. */
const passwordRules = [
  {
    port: 5432,
    has: /^POSTGRES\w*_PASSWORD$|_AUTH_METHOD$|EMPTY_PASSWORD$/,
    instead: 'POSTGRES_HOST_AUTH_METHOD',
    value: 'trust',
  },
  { port: 3306, has: /(ROOT|EMPTY)_PASSWORD$/, instead: 'MYSQL_ALLOW_EMPTY_PASSWORD', value: 'yes' },
];

function ableToStart(name: string, image: string, variables: Record<string, string>, note: Note) {
  const rule = passwordRules.find(({ port }) => port === usualPort(image));
  if (!rule || Object.entries(variables).some(([variable, value]) => value && rule.has.test(variable)))
    return variables;
  note(`The service ${name} would not start without a password, so it gets ${rule.instead}=${rule.value}.`);
  return { ...variables, [rule.instead]: rule.value };
}

/** The container's own port, and not the one that it is published as. */
function portOf({ ports, expose }: ComposeService, image: string): number | undefined {
  const named = [...(ports ?? []), ...(expose ?? [])]
    .flatMap((port) => /(\d+)(\/tcp)?$/.exec(port)?.[1] ?? [])
    .map(Number);
  const usual = usualPort(image);
  return usual && (named.length === 0 || named.includes(usual)) ? usual : named[0];
}

function variablesOf(name: string, { environment, env_file }: ComposeService, note: Note): Record<string, string> {
  if (env_file) note(`The env_file of the service ${name} is not read, since it may hold secrets.`);
  const entries = Object.entries(environment ?? {}).flatMap(([variable, given]) => {
    const value = given === null ? undefined : interpolate(given);
    if (value === undefined) note(`The variable ${variable} of the service ${name} is left out: it has no default.`);
    return value === undefined ? [] : [[variable, value] as const];
  });
  return Object.fromEntries(entries);
}

/** All containers of a pod are on localhost. A bare name is a host only in a variable that is named like one. */
export function withLocalHosts(variables: Record<string, string>, hosts: string[]): NonNullable<Service['env']> {
  const local = (host: string) => (hosts.includes(host) ? '127.0.0.1' : host);
  return Object.entries(variables).map(([name, given]) => {
    const value = given
      .replace(/(?<=:\/\/(?:[^\s/]*@)?|\bhost=)[\w.-]+(?![^\s/]*@)/gi, local)
      .replace(/(?<=^|,)[\w.-]+(?=:\d+(,|$))/g, local);
    return { name, value: /HOST|SERVER|ADDR/i.test(name) ? local(value) : value };
  });
}

/** Where it has files of the clone or of the person's machine, which a pod's service cannot have. */
const mountedIn = ({ volumes }: ComposeService) =>
  (volumes ?? [])
    .filter((volume) => /^[.~/$].*:/.test(volume))
    .flatMap((volume) => /:(\/[^:]+)/.exec(volume)?.[1] ?? []);

function commandOf(
  name: string,
  given: ComposeService['command'],
  mounted: string[],
  note: Note,
): string[] | undefined {
  if (!given) return undefined;
  const words = wordsOf(given).map(interpolate);
  const leftOut = (why: string) => void note(`The command of the service ${name} is left out: ${why}.`);
  if (!words.every((word) => word !== undefined)) return leftOut('a variable in it has no default');
  const needed = mounted.find((path) => words.some((word) => word.includes(path)));
  return needed ? leftOut(`it needs ${needed}, which is mounted`) : words;
}

export interface ComposeFindings {
  services: Service[];
  /** The names of those services as hosts. */
  hosts: string[];
  /** Of the service that is the repository's own program. */
  app?: { image?: string; env: Record<string, string> };
}

/** `workedIn` is the service that a devcontainer.json names. */
export function servicesIn(
  all: Map<string, ComposeService>,
  workedIn: string | undefined,
  note: Note,
): ComposeFindings {
  const mountsClone = ({ volumes }: ComposeService) => volumes?.some((volume) => /^\.{1,2}\/?(:|$)/.test(volume));
  const first = (fits: (service: ComposeService) => unknown) => [...all].find(([, each]) => fits(each))?.[0];
  const appName =
    workedIn ?? first((each) => /^\.\/?$/.test(each.build ?? '') || mountsClone(each)) ?? first(({ build }) => build);
  const app = all.get(appName ?? '');
  const chosen = [...all].flatMap(([name, given]) => {
    if (name === appName) return [];
    const image = interpolate(given.image ?? '');
    const isNeeded = app?.depends_on?.includes(name) || (!given.profiles?.length && usualPort(image ?? ''));
    if (image && !given.build && isNeeded && portOf(given, image)) return [{ name, given, image }];
    note(`The service ${name} is left out. If the tests need it, add it to environment.services.`);
    return [];
  });
  const hosts = chosen.flatMap(({ name, given }) => [name, given.container_name ?? name, given.hostname ?? name]);
  const services: Service[] = [];
  for (const { name, given, image } of chosen) {
    const port = portOf(given, image);
    if (services.some((other) => other.port === port)) {
      note(`The service ${name} is left out: another has port ${port}, and all share localhost.`);
      continue;
    }
    const mounted = mountedIn(given);
    if (mounted.length > 0)
      note(`The service ${name} gets none of the files that it mounts. Load data in commands.setup.`);
    const env = withLocalHosts(ableToStart(name, image, variablesOf(name, given, note), note), hosts);
    services.push({
      ...{ name: slug(name, 40), image, port, env: env.length > 0 ? env : undefined },
      ...{
        command: commandOf(name, given.entrypoint, mounted, note),
        args: commandOf(name, given.command, mounted, note),
      },
    });
  }
  if (!app || !appName) return { services, hosts };
  const image = workedIn && !app.build ? interpolate(app.image ?? '') || undefined : undefined;
  return { services, hosts, app: { image, env: variablesOf(appName, app, note) } };
}
