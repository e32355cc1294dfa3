import { accessSync, constants, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import type { Environment } from '../processes.ts';

interface ToolFolder {
  variable: string;
  /** The tool's own default, below the home folder. */
  place: string;
  /** If this has anything in it, the image came with its packages, and the variable stays. */
  packages?: string;
  /** Where it installs programs. */
  programs?: string;
  /** Files of the image that the tool has to find in the new place. */
  settings?: string[];
}

const toolFolders: ToolFolder[] = [
  { variable: 'GOPATH', place: 'go', packages: 'pkg/mod', programs: 'bin' },
  { variable: 'GOMODCACHE', place: 'go/pkg/mod', packages: '.' },
  { variable: 'GOCACHE', place: '.cache/go-build' },
  { variable: 'CARGO_HOME', place: '.cargo', packages: 'registry', programs: 'bin', settings: ['config.toml'] },
  { variable: 'MAVEN_CONFIG', place: '.m2', packages: 'repository' },
  { variable: 'GRADLE_USER_HOME', place: '.gradle', settings: ['gradle.properties', 'init.gradle', 'init.d'] },
  { variable: 'PNPM_HOME', place: '.local/share/pnpm', programs: '.' },
  { variable: 'NPM_CONFIG_CACHE', place: '.npm', packages: '_cacache' },
  { variable: 'npm_config_cache', place: '.npm', packages: '_cacache' },
  { variable: 'YARN_CACHE_FOLDER', place: '.cache/yarn', packages: '.' },
  { variable: 'PIP_CACHE_DIR', place: '.cache/pip' },
  { variable: 'UV_CACHE_DIR', place: '.cache/uv' },
  { variable: 'XDG_CACHE_HOME', place: '.cache', packages: '.' },
];

/** Toolchain images name folders such as /go, which are read-only in a step's pod. These move to the home folder. */
export function withWritableToolFolders(container: Environment, isWritable = canWrite): Environment {
  const { HOME: home } = container;
  if (!home) return container;
  const env = { ...container };
  for (const { variable, place, packages, programs, settings = [] } of toolFolders) {
    const [given] = env[variable]?.split(delimiter) ?? [];
    if (!given?.startsWith('/') || isWritable(given) || (packages && hasEntries(join(given, packages)))) continue;
    const folder = join(home, place);
    env[variable] = folder;
    // Last, so that nothing that a step installs takes the place of the image's programs.
    if (programs) env.PATH = [env.PATH, join(folder, programs)].filter(Boolean).join(delimiter);
    for (const name of settings) {
      if (!existsSync(join(given, name)) || existsSync(join(folder, name)) || !isWritable(folder)) continue;
      mkdirSync(folder, { recursive: true });
      symlinkSync(join(given, name), join(folder, name));
    }
  }
  // Java asks /etc/passwd for the home folder, where our user is missing or is someone else.
  env.GRADLE_USER_HOME ??= join(home, '.gradle');
  env.MAVEN_OPTS = [`-Duser.home=${home}`, env.MAVEN_OPTS].filter(Boolean).join(' ');
  return env;
}

/** Or can be made. */
function canWrite(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENOENT' && canWrite(dirname(folder));
  }
}

function hasEntries(folder: string): boolean {
  try {
    return readdirSync(folder).length > 0;
  } catch {
    return false;
  }
}
