import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as z from 'zod';
import type { Brief } from '../../agent-image/protocol/brief.ts';
import { briefFile } from '../../agent-image/protocol/pod-layout.ts';
import { receiptSchema } from '../../agent-image/protocol/receipt.ts';
import { reportSchema } from '../../agent-image/protocol/report.ts';
import { recordSchema } from '../stand-ins/model/control.ts';

export const resultSchema = z.object({ report: reportSchema, receipt: receiptSchema, requests: z.array(recordSchema) });

/** Claude Code must not find the machine's settings, and will not skip its permission prompts as root. */
const isolate = `ip link set lo up
if [ -d /etc/claude-code ]; then mount -t tmpfs none /etc/claude-code; fi
exec unshare --map-user=1000 --map-group=1000 "$@"`;

/** Runs a step with the real Claude Code, in the folder of the runner's test rig and with no network but loopback. */
export async function runWithClaude(root: string, brief: Brief): Promise<z.infer<typeof resultSchema>> {
  await writeFile(join(root, 'brief', briefFile), JSON.stringify(brief));
  const model = 'agent' in brief.task ? brief.task.agent.model : '';
  const program = [process.execPath, join(import.meta.dirname, 'in-namespace.ts'), root, model];
  const { stdout } = await promisify(execFile)(
    'unshare',
    ['--map-root-user', '--net', '--mount', 'sh', '-ec', isolate, 'sh', ...program],
    {
      cwd: root,
      env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin`, HOME: root, TMPDIR: root, GIT_CONFIG_NOSYSTEM: '1' },
      maxBuffer: 64 * 1024 * 1024,
    },
  );
  return resultSchema.parse(JSON.parse(stdout));
}
