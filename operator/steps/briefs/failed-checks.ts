import { ServiceError } from '../../lib/http/service-error.ts';
import { oneLine } from '../../lib/text/clip.ts';
import { quoted, trimmedLog } from '../../lib/text/quoting.ts';
import { summarizeChecks } from '../../pipeline/checks.ts';
import type { Check, Forge } from '../../ports/forge.ts';
import type { Work } from './work.ts';

export interface FailedCheck {
  name: string;
  log: string;
}

const maxLogs = 5;

export async function readFailedChecks({ connection: { forge }, repo }: Work, sha: string): Promise<FailedCheck[]> {
  const failedWith = (checks: Check[], ignore?: string[]) =>
    summarizeChecks(checks, { requiredChecks: [] }, ignore).failed;
  const checks = await forge.checks(sha);
  const counted = failedWith(checks, repo.spec.ci.ignore);
  // If all are ignored, the branch requires one of them.
  const failed = counted.length > 0 ? counted : failedWith(checks);
  return Promise.all(
    failed
      .slice(0, 50)
      .map(async (check, index) => ({ name: check.name, log: index < maxLogs ? await readLog(forge, check) : '' })),
  );
}

/** A log that has expired or may not be read is no reason to leave CI red. */
async function readLog(forge: Forge, check: Check): Promise<string> {
  try {
    return await forge.checkLog(check);
  } catch (error) {
    if (error instanceof ServiceError && ['Forbidden', 'NotFound', 'Refused'].includes(error.kind)) return '';
    throw error;
  }
}

export function checksSection(failedChecks: FailedCheck[]): string {
  const entries = failedChecks.map(
    ({ name, log }) =>
      `### ${oneLine(name, 200)}\n${log ? quoted('log', trimmedLog(log)) : 'Its log is not available.'}`,
  );
  return ['## Failed checks', ...entries].join('\n\n');
}
