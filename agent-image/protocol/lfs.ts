/** Where git-lfs looks for a remote's server, unless it is told otherwise. */
export const lfsUrlOf = (remoteUrl: string): string => `${remoteUrl.replace(/(\.git)?\/*$/, '')}.git/info/lfs`;

/** Ends the gateway's message if trying again may help. The runner sees only what git-lfs prints, and no status. */
export const mayWorkLater = 'It may work another time.';

/** Git sends it from a clone that uses LFS. The gateway then takes a push only from the runner. */
export const usesLfsHeader = 'expedition-uses-lfs';
