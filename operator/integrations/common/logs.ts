/** Of one check's log. A longer one keeps its start and its end. */
export const MAX_LOG_BYTES = 8 * 1024 * 1024;
