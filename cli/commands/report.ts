import { resolve } from 'node:path';
import type { Command } from 'commander';
import { withExamples } from '../help.ts';
import { REPORT_FILE, writeReport } from '../report/report.ts';
import { action, type Session } from '../session.ts';

export function define(command: Command): void {
  withExamples(command, 'report', '--aws report --out lake.html')
    .option('--out <file>', 'where to write the page', REPORT_FILE)
    .action(action(report));
}

async function report(session: Session, { out }: { out: string }): Promise<void> {
  await writeReport(session, out);
  await session.output.object({ file: resolve(out) });
}
