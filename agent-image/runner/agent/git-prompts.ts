import { clip, clipMiddle } from '../../protocol/text/clip.ts';
import type { Refusal } from '../git/hooks.ts';
import type { Leftover } from '../git/leftovers.ts';
import { foldersOf } from '../git/status.ts';
import { paragraphs } from './prompts.ts';

const maxLines = 40;
const writers = {
  agent: '',
  setup: ', by the setup command',
  verify: ', by the verify command',
  hook: ', by a git hook',
  checkout: ' in every clone, because of .gitattributes',
};

/** A line for each file or, if they are too many, for each folder at the greatest depth that fits. */
export function fileList(files: Leftover[]): string {
  const at = (depth: number) =>
    Map.groupBy(files, ({ path, change, writer }) => `${foldersOf(path)[depth] ?? path}\0${change}${writer}`);
  const depth = [Infinity, 3, 2, 1].find((depth) => at(depth).size <= maxLines) ?? 0;
  const lines = [...at(depth).values()].flatMap(([first, ...rest]) => {
    if (!first) return [];
    const name = rest.length > 0 ? `${foldersOf(first.path)[depth]}/` : first.path;
    const count = rest.length > 0 ? `${rest.length + 1} files, ` : '';
    if (first.isRepository && rest.length === 0)
      return `- ${clip(JSON.stringify(name), 300)} (a git repository, whose files can be committed only without its .git)`;
    return `- ${clip(JSON.stringify(name), 300)} (${count}${first.change}${writers[first.writer]}${first.staged === 'none' ? '' : ', staged'})`;
  });
  const more = lines.length > maxLines ? [`- and ${lines.length - maxLines} more, which \`git status\` shows`] : [];
  return [...lines.slice(0, maxLines), ...more].join('\n');
}

export function leftoversPrompt(undecided: Leftover[]): string {
  return paragraphs(
    `These files are not committed, and only commits are pushed:\n${fileList(undecided)}`,
    'Decide on each. If it is part of the change, commit it, or name it in `uncommitted.commit` to have it committed for you. ' +
      'If it is not, such as a cache or a scratch file, undo it or name it in `uncommitted.leave`.',
    undecided.some(({ writer }) => writer !== 'agent')
      ? 'What a command or a hook wrote is left out unless you name that very file. Commit it if your change is the cause, ' +
          'as with a lockfile, generated code or formatting.'
      : undefined,
  );
}

export function ignoredPrompt(paths: string[]): string {
  return (
    `Git ignores these, so they are not committed for you: ${clip(JSON.stringify(paths), 4000)}. ` +
    'If your change needs one, mend the rule that ignores it, or commit it with `git add --force`.'
  );
}

export function sweptPrompt(files: Leftover[]): string {
  return paragraphs(
    `Your commits hold these files just as a command wrote them:\n${fileList(files)}`,
    'Keep those that your change needs, such as a lockfile. Take any others out of your unpushed commits, and leave them on disk.',
  );
}

/** What an agent finds in `git status` as it starts. */
export function standingPrompt(files: Leftover[]): string | undefined {
  if (files.length === 0) return undefined;
  return (
    `\`git status\` already shows these files. They stay out of the pull request unless you commit them, so stage by path ` +
    `and commit one only if your change needs it:\n${fileList(files)}`
  );
}

export function salvagedPrompt(commit: string): string {
  return (
    `Commit ${commit} saved the unfinished work of an earlier try, with no hooks or checks, and nobody chose its files. ` +
    'It is pushed, so build on it: read it, and take out in a new commit whatever does not belong in the pull request.'
  );
}

export function refusalPrompt({ of, subject, output }: Refusal): string {
  if (of === 'submodules') {
    return paragraphs(
      `Nothing was pushed, because other clones could not check out your commits:\n${clipMiddle(output, 16_000)}`,
      'Nothing can be pushed to a submodule from here. Amend the commits that are not pushed yet, so that none of them has ' +
        'this, and run `git submodule update`. If the task needs a change there, answer couldNot and say which.',
    );
  }
  const [what, remedy] = {
    commit: [
      `the commit "${subject}"`,
      'It is then tried again. If the message is at fault, give another in `uncommitted.message`.',
    ],
    merge: [
      `the merge "${subject}"`,
      'The merge is still in progress: stage what you mend, and it is tried again. If the message is at fault, give another in `uncommitted.message`.',
    ],
    history: [subject, 'Reword or amend the commits that are not pushed yet, or add one.'],
    push: [
      `the push of ${subject}`,
      'Commit what you mend. You may reword or amend the commits that are not pushed yet.',
    ],
  }[of];
  return paragraphs(
    `The repository's git hooks refused ${what}:`,
    `<output>\n${clipMiddle(output, 16_000)}\n</output>`,
    `Mend the cause without skipping or weakening a hook, or answer couldNot and say why. ${remedy}`,
  );
}

export function setAsidePrompt(files: Leftover[]): string | undefined {
  if (files.length === 0) return undefined;
  return `It ran on what is committed, so without these uncommitted changes, which are now back in place:\n${fileList(files)}`;
}
