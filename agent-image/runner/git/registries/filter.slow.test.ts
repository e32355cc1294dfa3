import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../../../gateway/test-rig.ts';
import { applyRules, towardRegistries } from './addresses.ts';
import { asCheckedOut, isFiltered, writeFilter } from './filter.ts';

const routing = {
  gatewayUrl: 'http://gateway:1',
  registries: [
    { name: 'all', type: 'npm', url: 'https://NPM.example:443/' },
    { name: 'all-2', type: 'npm', url: 'https://npm.example/a&b', downloadUrls: ['https://git.example/p/*/npm'] },
    { name: 'py', type: 'pypi', url: 'http://inside/py/simple', publicUrl: 'https://py.example/c++/simple/' },
  ],
};
const at = 'http://gateway:1/registries';

function repository() {
  const cwd = temporaryDirectory();
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: '1', GIT_CONFIG_GLOBAL: writeFilter(routing, cwd) };
  const git = (args, input) => execFileSync('git', args, { cwd, env, input });
  const store = (content, option) => String(git(['hash-object', '-w', option, '--stdin'], content)).trim();
  git(['init', '--quiet', '--template=']);
  return {
    checkOut: (path, content) => git(['cat-file', '--filters', `--path=${path}`, store(content, '--no-filters')]),
    commit: (path, content) => git(['cat-file', 'blob', store(content, `--path=${path}`)]),
  };
}

test.for([
  ['a/.b/package-lock.json', '"https://npm.example/a.tgz"\n', `"${at}/all/a.tgz"\n`],
  ['.npmrc', 'a=https://npm.example\r\n\xff=https://npm.example', `a=${at}/all\r\n\xff=${at}/all`],
  ['yarn.lock', 'https://npm.example/a&b/c https://npm.example/a&bc', `${at}/all-2/c ${at}/all/a&bc`],
  ['yarn.lock', 'https://npm.example.org/a https://npm.example:8/a https://git.example/p/7/wiki/a'],
  ['yarn.lock', 'https://git.example/p/7/npm/a.tgz', `${at}/all-2.1/7/npm/a.tgz`],
  [
    'yarn.lock',
    'Url=https%3A%2F%2Fgit.example%2Fp%2F7%2Fnpm%2Fa',
    'Url=http%3A%2F%2Fgateway%3A1%2Fregistries%2Fall-2.1%2F7%2Fnpm%2Fa',
  ],
  ['requirements/dev.txt', '-i https://me:$T@py.example/c++/simple', '-i http://me:$T@gateway:1/registries/py/simple'],
  ['pyproject.toml', 'url = "https://py.example/c++/simple"\n[[tool.poetry.source]]\n'],
  ['uv.lock', ''],
])('%s with %j goes to disk and back, by git as by the runner', ([path, inGit, onDisk = inGit]) => {
  const { checkOut, commit } = repository();
  const [real, local] = [inGit, onDisk].map((text) => Buffer.from(text, 'latin1'));
  expect(isFiltered(routing, path)).toBe(true);
  expect([checkOut(path, real), asCheckedOut(routing, real)]).toEqual([local, local]);
  expect([commit(path, local), applyRules(towardRegistries(routing), local)]).toEqual([real, real]);
});

test('leaves other files alone, and names the mirror where pip-compile has named ours', () => {
  const { checkOut, commit } = repository();
  expect(isFiltered(routing, 'package.json')).toBe(false);
  expect(String(checkOut('package.json', 'https://npm.example/'))).toBe('https://npm.example/');
  expect(String(commit('requirements.txt', '-i http://gateway:1/python-index\n'))).toBe(
    '-i https://py.example/c++/simple\n',
  );
});
