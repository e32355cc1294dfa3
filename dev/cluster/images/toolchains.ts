import type { Cluster } from '../cluster.ts';
import type { ImageRecipe } from './recipes.ts';

const recipe = (name: string): ImageRecipe => ({
  repository: `localhost/expedition-test-${name}`,
  root: import.meta.dirname,
  dockerfile: `${name}.Dockerfile`,
  inputs: [`${name}.Dockerfile`],
});

/** Gives the node a plain Debian image with Python and psycopg2, and returns its name. */
export const ensurePythonImage = ({ driver }: Cluster): Promise<string> => driver.provideImage(recipe('python'));

/** Gives the node an image with musl and no glibc, as Alpine is, and returns its name. */
export const ensureMuslImage = ({ driver }: Cluster): Promise<string> => driver.provideImage(recipe('musl'));
