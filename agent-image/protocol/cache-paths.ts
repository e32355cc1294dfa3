// The API server checks these too, so they keep to what RE2 can read.

/** A folder in the repository or under `~/`, named in full. */
export const cachePathShape = /^(~\/)?[^/~$*?[\\\p{Cc}][^/$*?[\\\p{Cc}]*(\/[^/$*?[\\\p{Cc}]+)*\/?$/u;

/** What leads out of a folder, and where git, ssh and the agent keep their settings. */
export const cachePathForbidden =
  /(^|\/)(\.\.?|\.git|\.claude|\.expedition)(\/|$)|^~\/(\.config|\.ssh|\.gitconfig|\.claude\.json)(\/|$)/;

export const isCachePath = (path: string): boolean => cachePathShape.test(path) && !cachePathForbidden.test(path);
