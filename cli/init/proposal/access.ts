import { type Files, matchIn, type Note } from './files.ts';

const ownRegistry: Record<string, RegExp> = {
  '.npmrc': /^((?:@[\w.-]+:)?registry) *=(?!.*\/registry\.npmjs\.org)/m,
  '.yarnrc.yml': /^ *(npmRegistryServer):(?!.*\/registry\.(?:npmjs\.org|yarnpkg\.com))/m,
  'pyproject.toml': /^\[\[(tool\.(?:uv\.index|poetry\.source))\]\]/m,
  'requirements.txt': /^(-i|--(?:extra-)?index-url)\b(?!.*\/pypi\.org)/m,
};

/** What a step may fetch is for a person to allow. No address is quoted, since one may hold a token. */
export function noteAccess(files: Files, note: Note): void {
  for (const [path, pattern] of Object.entries(ownRegistry)) {
    if (matchIn(files, path, pattern))
      note(`${path} names a registry. If that needs a token, add it to environment.registries.`);
  }
  if (files.has('.gitmodules')) note('A submodule stays empty unless you add it to environment.submodules.');
}
