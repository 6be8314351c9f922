import type { Engine } from '../engine/engine.ts';
import { identifier } from '../engine/sql/literal.ts';
import { Statement, sql } from '../engine/sql/template.ts';
import type { Relation } from '../engine/tables.ts';
import type { Row } from '../engine/values.ts';
import { AuditError } from '../errors.ts';
import { plural } from '../reporter.ts';

export interface AuditResult {
  readonly audit: string;
  readonly passed: boolean;
  readonly offending_rows: number;
  readonly examples: Row[];
}

export async function runAudits(engine: Engine, audits: readonly Statement[]): Promise<AuditResult[]> {
  const results: AuditResult[] = [];
  for (const audit of audits) {
    const rows = await engine.query(new Statement(audit.name, sql('runner/sample-offenders', { audit })));
    results.push({
      audit: audit.name.replace('/audits/', '/'),
      passed: rows.length === 0,
      offending_rows: Number(rows[0]?.offender_count ?? 0),
      examples: rows.map(({ offender_count: _, ...row }) => row),
    });
  }
  return results;
}

/** The error that these results amount to, if any audit failed. */
export function auditFailure(results: readonly AuditResult[]): AuditError | undefined {
  const lines = results
    .filter((result) => !result.passed)
    .map(
      ({ audit, offending_rows, examples }) =>
        `Audit ${audit} found ${plural(offending_rows, 'row')}, such as ${JSON.stringify(examples[0])}.`,
    );
  return lines.length > 0 ? new AuditError(lines.join('\n')) : undefined;
}

/** For each table, the audit that its declared key identifies a row. */
export function keyAudits(relations: readonly Relation[]): Statement[] {
  return relations
    .filter((relation) => relation.kind === 'table')
    .filter(({ key }) => key.length > 0)
    .map(({ name, key }) => {
      const select = sql('runner/repeated-keys', { table: identifier(name), key: key.map(identifier) });
      return new Statement(`${name}/unique-key`, select);
    });
}
