import { parseArgs } from 'node:util';
import * as z from 'zod';

export const list = z.string().transform((text) =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean),
);

export const integer = (min: number, max: number) =>
  z.string().regex(/^\d+$/, 'must be a number').transform(Number).pipe(z.int().min(min).max(max));

export const json = z.string().transform((text, context): unknown => {
  try {
    return JSON.parse(text);
  } catch {
    context.addIssue('must be JSON');
    return z.NEVER;
  }
});

type Flags = z.ZodObject<Record<string, z.ZodType>>;

export const usageOf = (program: string, flags: Flags): string =>
  [
    `Usage: ${program} [flags]`,
    ...Object.entries(flags.shape).map(([name, schema]) => `  --${name.padEnd(26)}${schema.description}`),
  ].join('\n');

export function parseFlags<Schema extends Flags>(flags: Schema, args: string[]): z.infer<Schema> {
  const options = Object.fromEntries(Object.keys(flags.shape).map((name) => [name, { type: 'string' } as const]));
  const parsed = flags.safeParse({ ...parseArgs({ args, options }).values });
  if (parsed.success) return parsed.data;
  throw new Error(parsed.error.issues.map(({ path, message }) => `--${path.join('.')}: ${message}`).join('\n'));
}
