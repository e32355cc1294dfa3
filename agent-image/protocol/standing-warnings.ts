const standing = [
  /^The submodule ".*" is empty\. /,
  /^\d+ submodules are empty, /,
  /^These Git LFS files.* are only pointers here: /,
  /^No file matches these of environment\.cache\.keyFiles: /,
  /^The shared cache is not used\. /,
];

/** Whether a warning says how the environment is, and so comes from every step that builds until someone mends it. */
export const isStandingWarning = (warning: string): boolean => standing.some((start) => start.test(warning));
