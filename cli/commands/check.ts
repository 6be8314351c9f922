import type { Command } from 'commander';
import { type AuditResult, auditFailure, keyAudits, runAudits } from '../../functions/runner/audits.ts';
import { declaredRelations } from '../../functions/runner/lake.ts';
import { withExamples } from '../help.ts';
import { action, type Session } from '../session.ts';

export function define(command: Command): void {
  withExamples(command, 'check', '--aws check --format json').action(action(check));
}

async function check(session: Session): Promise<void> {
  const lake = await session.target.lake('read');
  const audits = keyAudits(await declaredRelations(lake));
  for (const pipeline of lake.pipelines) audits.push(...(await pipeline.audits(await session.reading(pipeline))));
  if (session.flags.dryRun) return audits.forEach(session.output.statement);

  const results = await runAudits(await session.engine('read'), audits);
  const brief = ({ examples: _, ...result }: AuditResult): object => result;
  await session.output.rows(session.flags.format === 'table' ? results.map(brief) : results);
  const failure = auditFailure(results);
  if (failure) throw failure;
}
