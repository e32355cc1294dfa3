import { join } from 'node:path';
import type { Cluster } from '../cluster.ts';
import type { ImageRecipe } from './recipes.ts';

const postgresImage: ImageRecipe = {
  repository: 'localhost/expedition-postgres',
  root: join(import.meta.dirname, 'postgres'),
  dockerfile: 'Dockerfile',
  inputs: ['*'],
};

/** Gives the node an image with a real PostgreSQL, and returns its name. It has Node too. */
export function ensurePostgresImage({ driver }: Cluster): Promise<string> {
  return driver.provideImage(postgresImage);
}
