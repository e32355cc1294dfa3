import { statSync } from 'node:fs';
import { stringify } from 'yaml';
import { parseRepositoryUrl } from '../../operator/api/repository-url.ts';
import { listed } from '../../operator/lib/text/wording.ts';
import { findClone } from '../clone.ts';
import { UsageError } from '../command.ts';
import type { Terminal } from '../terminal.ts';
import { filesIn } from './proposal/files.ts';
import { type Proposal, propose } from './proposal/proposal.ts';
import type { Answers } from './resources.ts';

/** Shows what the folder `from` suggests. Without one, the clone that the person is in does, if it is of `url`. */
export async function showProposal({ from, url }: Answers, terminal: Terminal): Promise<Proposal | undefined> {
  if (from !== undefined && !statSync(from, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`--from must be the folder of a clone, and ${from} is no folder`);
  const root = from ?? (await cloneOf(url));
  if (root === undefined) return undefined;
  const proposal = propose(filesIn(root));
  const { sources, environment, setup, verify, notes } = proposal;
  if (sources.length > 0) {
    const commands = setup || verify ? { setup, verify } : undefined;
    const text = stringify({ commands, environment }, { lineWidth: 0 }).trimEnd().replace(/^/gm, '  ');
    terminal.note(`Proposed from ${listed(sources)}:\n${text}`);
  } else if (from !== undefined) {
    terminal.warn(`Nothing can be proposed from ${from}. docs/environment.md lists the files that are read.`);
  }
  for (const note of notes) terminal.note(note);
  return sources.length > 0 ? proposal : undefined;
}

async function cloneOf(url = ''): Promise<string | undefined> {
  const clone = await findClone();
  // Its host may be an SSH alias, or another name for the same server.
  const [wanted, found] = [url, clone?.origin ?? ''].map((each) => parseRepositoryUrl(each)?.path);
  return wanted && wanted === found ? clone?.root : undefined;
}

/** Flags win. */
export const withProposal = (given: Answers, proposal: Proposal | undefined): Answers => ({
  ...given,
  environment: proposal?.environment,
  setup: given.setup ?? proposal?.setup,
  verify: given.verify ?? proposal?.verify,
});

/** A script gets what its flags say, in whichever folder it runs. */
export async function answersFromFlags(given: Answers, terminal: Terminal): Promise<Answers> {
  const proposal = await showProposal(given, terminal);
  if (given.from !== undefined) return withProposal(given, proposal);
  if (proposal) terminal.note('This is not taken unless you give --from with the folder of the clone.');
  return given;
}
