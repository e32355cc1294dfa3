import { asRendered } from '../../lib/text/rendered.ts';
import { parseCommand } from '../slash-command.ts';

const bareCommand = /^ {0,3}\/(expedition[ \t]+\w+([ \t]+[0-9a-f]{7,64})?|hold([ \t]+cancel)?|unhold)[.!]?[ \t]*$/im;
const steering = /^ {0,3}\/expedition[ \t]+steer\b.*/ims;

/** What a comment says besides its command. A steering message reaches the agent by its own way. */
export function wordsBesideCommand(body: string): string {
  const text = asRendered(body);
  const command = parseCommand(body);
  if (!command) return text.trim();
  return text.replace(command.verb === 'steer' ? steering : bareCommand, '').trim();
}

/** The same for two texts that differ only in ticked boxes and in line ends, which a browser changes when it saves. */
export const unticked = (text: string): string =>
  text.replaceAll('\r\n', '\n').replace(/^([ \t]*[-*+] )\[[xX]\]/gm, '$1[ ]');

/** The lines that an edit took out and put in. Undefined if it only changed spacing or ticked boxes. */
export function changedLines(before: string, after: string): string | undefined {
  const linesOf = (text: string) =>
    new Set(
      unticked(asRendered(text))
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean),
    );
  const [old, present] = [linesOf(before), linesOf(after)];
  const part = (heading: string, lines: Set<string>) => (lines.size > 0 ? [[heading, ...lines].join('\n')] : []);
  const parts = [...part('Taken out:', old.difference(present)), ...part('Put in:', present.difference(old))];
  return parts.length > 0 ? parts.join('\n\n') : undefined;
}
