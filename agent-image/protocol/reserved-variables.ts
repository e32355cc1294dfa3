/**
 * Variables that would lead Claude Code around the gateway or its managed settings, or git away from the checkout.
 * `environment.env` may not set them, and those of `environment.image` are left out.
 */
export const reservedVariable =
  /^(HOME|TMPDIR|BUN_OPTIONS|BUN_BE_BUN|(ANTHROPIC|BRAIN|CLAUDE|EXPEDITION)_.*|GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|NAMESPACE|CONFIG.*|AUTHOR_.*|COMMITTER_.*))$/;
