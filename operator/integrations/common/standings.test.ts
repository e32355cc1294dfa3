import { expect, test } from 'vitest';
import { standings } from './standings.ts';

function start() {
  const [asked, writers] = [[] as string[], new Set(['ada'])];
  const read = standings(async (login) => {
    asked.push(login);
    return writers.has(login) ? 'writer' : 'stranger';
  });
  return { asked, writers, read };
}

const crowd = Array.from({ length: 200 }, (_, id) => ({ author: `passer-by-${id}`, id }));

test('in a crowd, a stranger is looked up again only when they say something new', async () => {
  const { asked, writers, read } = start();
  await read(1, crowd);
  asked.length = 0;
  writers.add('passer-by-7');
  const standingOf = await read(1, [...crowd, { author: 'passer-by-7', id: 200 }]);
  expect(new Set(asked)).toEqual(new Set(['passer-by-7']));
  expect(standingOf('passer-by-7')).toBe('writer');
});

test('a writer who loses access is noticed, also in a crowd', async () => {
  const { writers, read } = start();
  const said = [...crowd, { author: 'ada', id: 200 }];
  expect((await read(1, said))('ada')).toBe('writer');
  writers.clear();
  expect((await read(1, said))('ada')).toBe('stranger');
});

test('among a few people, one who gains access is noticed', async () => {
  const { writers, read } = start();
  const said = [{ author: 'bo', id: 1 }];
  await read(1, said);
  writers.add('bo');
  expect((await read(1, said))('bo')).toBe('writer');
});
