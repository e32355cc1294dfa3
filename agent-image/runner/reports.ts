import { maxReportBytes, type Report, reportSchema } from '../protocol/report.ts';
import { clip, clipMiddle } from '../protocol/text/clip.ts';
import type { Workspace } from './workspace.ts';

const maxMessage = 4000;
const maxWarnings = 10;
const maxWarning = 300;
/** These name a thing or a time, so a shortened one would be wrong. */
const identifiers = new Set(['step', 'headSha', 'pointId', 'formerTitle', 'confirms', 'startedAt', 'endedAt']);

/** Shortens the longest texts until the report fits. No finding or reply is dropped. */
export function fitReport(report: Report): Report {
  const bounded = withoutSurplus({
    ...report,
    message: clip(report.message, maxMessage),
    warnings: report.warnings.slice(0, maxWarnings).map((warning) => clip(warning, maxWarning)),
  });
  for (let limit = 32_000; limit > 20; limit = Math.floor(limit * 0.8)) {
    const line = JSON.stringify(bounded, (key, value: unknown) => {
      if (typeof value !== 'string' || identifiers.has(key)) return value;
      return key === 'output' ? clipMiddle(value, limit) : clip(value, limit);
    });
    if (Buffer.byteLength(line) < maxReportBytes) return reportSchema.parse(JSON.parse(line));
  }
  throw new Error(`The report cannot be shortened to ${maxReportBytes} bytes.`);
}

/** Stories and bugs become issues, so a few whole ones are worth more than many that are cut short. */
function withoutSurplus(report: Report): Report {
  const field = report.stories ? 'stories' : 'bugs';
  const all = report[field] ?? [];
  let fitted = report;
  for (let kept = all.length - 1; kept > 0 && Buffer.byteLength(JSON.stringify(fitted)) >= maxReportBytes; kept--) {
    const warning = `The last ${all.length - kept} of ${all.length} ${field} were left out: the report was too large.`;
    fitted = { ...report, [field]: all.slice(0, kept), warnings: [warning, ...report.warnings].slice(0, maxWarnings) };
  }
  return fitted;
}

export function saveReport(workspace: Workspace, report: Report): void {
  workspace.write(`reports/${report.step}`, report);
}

/** The report of a step that ran to its end. One that was interrupted or had no room still has its work to do. */
export function completedReport(workspace: Workspace, step: string): Report | undefined {
  const report = workspace.read(`reports/${step}`, reportSchema);
  return report?.cause === 'Interrupted' || report?.cause === 'WorkspaceFull' ? undefined : report;
}
