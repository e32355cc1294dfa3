import { reservedVariable } from '../../../agent-image/protocol/reserved-variables.ts';
import { type Environment, environment } from '../../../operator/api/environment.ts';
import { listed } from '../../../operator/lib/text/wording.ts';
import { noteAccess } from './access.ts';
import { readCompose, usualComposeFiles } from './compose.ts';
import { readDevcontainer } from './devcontainer.ts';
import type { Files, Note } from './files.ts';
import { servicesIn, withLocalHosts } from './services.ts';
import { findStacks } from './stacks.ts';

export interface Proposal {
  /** The files that it was made from. Empty: there is nothing to propose. */
  sources: string[];
  environment?: Environment;
  setup?: string;
  verify?: string;
  /** What it lacks. */
  notes: string[];
}

/** What a repository's own files say about the place where it is built and tested. */
export function propose(files: Files): Proposal {
  const notes: string[] = [];
  const note: Note = (text) => void notes.push(text);
  const devcontainer = readDevcontainer(files, note);
  const composeFiles = devcontainer?.composeFiles.length
    ? devcontainer.composeFiles
    : usualComposeFiles.filter(files.has).slice(0, 1);
  const compose = readCompose(files, composeFiles, note);
  const { services, hosts, app } = servicesIn(compose, devcontainer?.service, note);
  const [stack, ...otherStacks] = findStacks(files, note);
  if (otherStacks.length > 0)
    note(`Nothing is proposed for ${listed(otherStacks.map(({ source }) => source))}. The image may lack its tools.`);
  noteAccess(files, note);

  const ownImage = usableImage(devcontainer?.image ?? app?.image, note);
  const ownCommands = devcontainer?.commands.filter((command) => !stack?.installs.test(command)) ?? [];
  // A dev container's commands count on its image.
  const canRunThem = ownImage || !stack;
  if (ownCommands.length > 0 && !canRunThem) note(`The commands of ${devcontainer?.path} are left out with its image.`);
  const proposed = {
    image: ownImage ?? stack?.image,
    env: accepted('env', withLocalHosts({ ...app?.env, ...devcontainer?.env }, hosts).filter(isSettable(note)), note),
    services: accepted('services', services, note),
    cache: stack?.cache,
  };
  const hasEnvironment = Object.values(proposed).some(Boolean);
  // `verify` and the cache count on the lockfile's way to install, whatever else the dev container does.
  const setup = inTurn([...(stack ? [stack.setup] : []), ...(canRunThem ? ownCommands : [])]);
  const sources = [devcontainer?.path, ...(compose.size > 0 ? composeFiles : []), stack?.source];
  return {
    sources: hasEnvironment || setup ? sources.filter((path) => path !== undefined) : [],
    ...{ environment: hasEnvironment ? proposed : undefined, setup, verify: stack?.verify, notes },
  };
}

/** Each starts in the repository's root, wherever the one before it went. */
const inTurn = (commands: string[]) =>
  commands.length > 1 ? commands.map((command) => `(${command})`).join(' && ') : commands[0];

function usableImage(image: string | undefined, note: Note): string | undefined {
  if (image === undefined) return undefined;
  if (!environment.shape.image.safeParse(image).success) note(`"${image}" is not the name of an image.`);
  else if (/alpine/.test(image)) note(`The image ${image} is not used: Alpine has no glibc.`);
  else return image;
  return undefined;
}

const isSettable =
  (note: Note) =>
  ({ name, value }: { name: string; value: string }): boolean => {
    if (name === 'NODE_ENV' && value === 'production') {
      note('NODE_ENV=production is left out: the packages that tests need would not be installed.');
      return false;
    }
    if (!reservedVariable.test(name) && !['PATH', 'LD_PRELOAD'].includes(name)) return true;
    note(`The variable ${name} is left out: it would change how a step runs.`);
    return false;
  };

/** The items that the API takes, so that one odd item does not cost the whole proposal. */
function accepted<Item extends { name: string }>(field: 'env' | 'services', items: Item[], note: Note) {
  const kept: Item[] = [];
  for (const item of items) {
    const problem = environment.shape[field].safeParse([...kept, item]).error?.issues[0];
    if (problem) note(`${item.name} is left out of environment.${field}: ${problem.message}.`);
    else kept.push(item);
  }
  return kept.length > 0 ? kept : undefined;
}
