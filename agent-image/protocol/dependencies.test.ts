import { expect, test } from 'vitest';
import { matchesRepository } from './dependencies.ts';

test.for([
  ['acme/lib', 'Acme/LIB', true],
  ['acme/lib', 'acme/library', false],
  ['acme/l.b', 'acme/lib', false],
  ['acme/*-sdk', 'acme/go-sdk-sdk', true],
  ['acme/*', 'acme/group/lib', false],
  ['acme/**', 'acme/group/lib', true],
  ['acme/**', 'acme-other/lib', false],
  ['acme/**', 'acme/../other/lib', false],
  ['acme/**', 'acme/lib/-/raw', false],
  ['acme/*', 'acme/..%2Fother', false],
  [`acme/${'*a'.repeat(40)}b`, `acme/${'a'.repeat(100)}`, false],
])('%s against %s: %s', ([pattern, name, matches]) => {
  expect(matchesRepository([pattern], name)).toBe(matches);
});
