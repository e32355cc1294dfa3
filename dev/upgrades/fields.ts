import * as z from 'zod';
import type { StructuralSchema } from '../generate/structural-schema.ts';

const lowerBounds = ['minimum', 'minLength', 'minItems'] as const;
const upperBounds = ['maximum', 'maxLength', 'maxItems', 'maxProperties'] as const;
/** Whether a new value of these lets more through cannot be told, so each may only stay or go. */
const constraints = ['pattern', 'format', 'unique', 'required', 'exclusiveMinimum', 'exclusiveMaximum'] as const;
const allowances = ['nullable', 'keepsUnknown'] as const;

const each = <Key extends string, Schema extends z.ZodType>(keys: readonly Key[], schema: Schema) =>
  Object.fromEntries(keys.map((key) => [key, schema.optional()])) as Record<Key, z.ZodOptional<Schema>>;

/** What the API server asks of one field, apart from CEL rules that are more than a pattern. */
export const fieldSchema = z.object({
  type: z.string(),
  enum: z.array(z.unknown()).optional(),
  ...each([...lowerBounds, ...upperBounds], z.number()),
  ...each([...constraints, ...allowances], z.union([z.string(), z.boolean()])),
});

export type Field = z.infer<typeof fieldSchema>;
/** By path, such as `spec.steer.[]`. The values of a map are `*`. */
export type Fields = Record<string, Field>;

function uniqueness(schema: StructuralSchema): string | undefined {
  if (schema['x-kubernetes-list-type'] === 'set') return 'set';
  return schema['x-kubernetes-list-map-keys']?.join();
}

/** Most of our patterns are CEL rules, since those can explain a refusal. */
function patternOf({ pattern, 'x-kubernetes-validations': rules = [] }: StructuralSchema): string | undefined {
  const inRules = rules.flatMap(({ rule }) => /^self\.matches\(r?'([^']*)'\)$/.exec(rule)?.[1] ?? []);
  return [...(pattern ? [pattern] : []), ...inRules].join(' and ') || undefined;
}

export function fieldsOf(schema: StructuralSchema, path: string, isRequired = false): Fields {
  // It is declared unstable, so no promise is made of it.
  if (path === 'status.internal') return {};
  const field = fieldSchema.parse({
    ...schema,
    type: schema['x-kubernetes-int-or-string'] ? 'int-or-string' : (schema.type ?? 'any'),
    // A default is also filled in when a stored object is read.
    required: (isRequired && schema.default === undefined) || undefined,
    pattern: patternOf(schema),
    unique: uniqueness(schema),
    keepsUnknown: schema['x-kubernetes-preserve-unknown-fields'],
  });
  const children = Object.entries({ ...schema.properties, '[]': schema.items, '*': schema.additionalProperties });
  return Object.assign(
    { [path]: field },
    ...children.map(([name, child]) => child && fieldsOf(child, `${path}.${name}`, schema.required?.includes(name))),
  );
}

const widerTypes: Record<string, string[]> = { integer: ['number', 'int-or-string'], string: ['int-or-string'] };

/** The keywords by which `now` refuses or drops something that `before` stored. */
function narrowed(before: Field, now: Field): (keyof Field)[] {
  const keepsType = [before.type, 'any', ...(widerTypes[before.type] ?? [])].includes(now.type);
  const keepsValues = !now.enum || before.enum?.every((value) => now.enum?.includes(value));
  return [
    ...(keepsType ? [] : ['type' as const]),
    ...(keepsValues ? [] : ['enum' as const]),
    ...lowerBounds.filter((bound) => (now[bound] ?? -Infinity) > (before[bound] ?? -Infinity)),
    ...upperBounds.filter((bound) => (now[bound] ?? Infinity) < (before[bound] ?? Infinity)),
    ...constraints.filter((keyword) => now[keyword] && now[keyword] !== before[keyword]),
    ...allowances.filter((keyword) => before[keyword] && !now[keyword]),
  ];
}

const shown = (value: unknown) => JSON.stringify(value) ?? 'absent';
const parentOf = (path: string) => path.slice(0, path.lastIndexOf('.'));

/** Each way in which an object that was stored under `before` would be refused, or lose a field, under `now`. */
export function fieldBreaches(before: Fields, now: Fields): string[] {
  const changed = Object.entries(before).flatMap(([path, old]) => {
    const field = now[path];
    if (!field) return [`${path} is gone`];
    return narrowed(old, field).map((key) => `${path}: ${key} was ${shown(old[key])}, and is ${shown(field[key])}`);
  });
  const demanded = Object.keys(now).filter((path) => now[path]?.required && !before[path] && before[parentOf(path)]);
  return [...changed, ...demanded.map((path) => `${path} is new and required, with no default`)];
}
