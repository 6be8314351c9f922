import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../functions/errors.ts';
import type { DemoOutcome } from '../demo/demo.ts';
import { claimForDemo } from '../demo/marker.ts';
import { runDemo } from '../demo/run-demo.ts';
import { withExamples } from '../help.ts';
import { REPORT_FILE, writeReport } from '../report/report.ts';
import { action, type Session } from '../session.ts';

export function define(command: Command): void {
  withExamples(command, 'demo', '--lake /tmp/trial demo', '--aws demo').action(action(demo));
}

async function demo(session: Session): Promise<void> {
  const { flags, output } = session;
  if (flags.dryRun) throw new InputError('The demo has no dry run: its later steps read what the earlier ones load.');
  const outcomes = await (flags.aws ? (await import('../aws/demo.ts')).awsDemo(session) : localDemo(session));
  const summaries = Object.fromEntries(Object.entries(outcomes).map(([name, { summary }]) => [name, summary]));
  if (flags.format !== 'table') await output.object(summaries);
}

async function localDemo(session: Session): Promise<Record<string, DemoOutcome>> {
  const { flags, target, reporter } = session;
  const lake = await target.lake('write');
  await claimForDemo(lake);
  const outcomes = await runDemo(session, target, { samples: lake.store.uri('demo-samples'), isBrief: false });
  const firnlake = `npx firnlake${flags.lake === undefined ? '' : ` --lake ${shellWord(flags.lake)}`}`;
  const next = [...Object.values(outcomes).flatMap((outcome) => outcome.next), 'runs', 'check'];
  reporter.note(
    `\nThe lake is in ${lake.store.uri('')}. Try:\n${next.map((line) => `  ${firnlake} ${line}`).join('\n')}`,
  );
  await writeReport(session, REPORT_FILE);
  reporter.note(`\nFor charts of all this, open ${resolve(REPORT_FILE)}`);
  return outcomes;
}

function shellWord(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
