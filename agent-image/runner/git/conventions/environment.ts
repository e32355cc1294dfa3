import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Brief } from '../../../protocol/brief.ts';
import { type Environment, findProgram } from '../../processes.ts';
import { configVariables } from '../config-variables.ts';
import { gitWrapper } from './git-wrapper.ts';
import { signingProgram } from './signing-program.ts';

interface Places {
  /** The workspace's clone, which need not exist yet. */
  repository: string;
  temporary: string;
  remoteUrl: string;
}

/**
 * Makes an ordinary `git commit` in the workspace come out right, so that hooks see it whole and its id lasts.
 * Nothing is written to the clone, and no other repository is touched, such as one that a test suite makes.
 */
export function withCommitConventions(env: Environment, { author, commits }: Brief, places: Places): Environment {
  const realGit = findProgram('git', env);
  if (!commits || !realGit) return env;
  const folder = join(places.temporary, 'expedition-git');
  mkdirSync(join(folder, 'bin'), { recursive: true });
  const write = (name: string, text: string) => {
    writeFileSync(join(folder, name), text, { mode: 0o755 });
    return join(folder, name);
  };
  write('bin/git', gitWrapper(realGit, { author, ...commits }));

  const identity = [`name = ${JSON.stringify(author.name)}`, `email = ${JSON.stringify(author.email)}`];
  // Elsewhere our name is only the default, as a person's own is. In variables it would overrule a test's settings.
  const system = [
    '[user]',
    ...identity,
    '[include]',
    `path = ${JSON.stringify(env.GIT_CONFIG_SYSTEM ?? '/etc/gitconfig')}`,
  ];
  const others = Object.entries(env).filter(([name]) => !/^GIT_(AUTHOR|COMMITTER)_(NAME|EMAIL)$/.test(name));

  const settings = [
    '[expedition]',
    'workspace = true',
    ...['[user]', '[author]', '[committer]'].flatMap((section) => [section, ...identity]),
  ];
  if (commits.signingKey) {
    const program = write('sign', signingProgram(places.remoteUrl));
    const signers = write('allowed-signers', `${author.email} ${commits.signingKey}\n`);
    settings.push(
      ...['[commit]', 'gpgSign = true', '[user]', `signingKey = key::${commits.signingKey}`, '[gpg]', 'format = ssh'],
      ...['[gpg "ssh"]', `program = ${JSON.stringify(program)}`, `allowedSignersFile = ${JSON.stringify(signers)}`],
    );
  }
  const config = write('config', `${settings.join('\n')}\n`);
  const gitDirectories = ['.git', '.git/worktrees/'].map((name) => join(places.repository, name));
  return {
    ...Object.fromEntries(others),
    GIT_CONFIG_SYSTEM: write('system-config', `${system.join('\n')}\n`),
    PATH: [join(folder, 'bin'), env.PATH].join(delimiter),
    ...configVariables(
      env,
      gitDirectories.map((directory) => [`includeIf.gitdir:${directory}.path`, config]),
    ),
  };
}
