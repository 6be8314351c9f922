import { once } from 'node:events';
import type { RowStream } from '../../functions/engine/duckdb/duck.ts';
import type { LocalRows } from '../../functions/engine/engine.ts';
import type { Dialect } from '../../functions/engine/sql/literal.ts';
import type { Statement } from '../../functions/engine/sql/template.ts';
import type { Row } from '../../functions/engine/values.ts';
import { plural, type Reporter } from '../../functions/reporter.ts';
import type { GlobalFlags } from '../flags.ts';
import { cellText, FORMATS, streamOf } from './formats.ts';
import { saveRows } from './save.ts';

/** Everything that goes to stdout. In a dry run that is the statements, and any result becomes a note. */
export class Output {
  private readonly statements: { name: string; sql: string }[] = [];
  private dryResult: object | null = null;

  constructor(
    private readonly flags: Pick<GlobalFlags, 'format' | 'dryRun'>,
    private readonly dialect: Dialect,
    private readonly reporter: Reporter,
  ) {}

  async rows(rows: readonly object[]): Promise<void> {
    if (this.flags.dryRun) this.dryResult = rows;
    else await this.stream(streamOf(rows as Row[]));
  }

  /** One object, such as a run's result. As a table, its lists of objects follow as tables of their own. */
  async object(object: object): Promise<void> {
    if (this.flags.dryRun) this.dryResult = object;
    else if (this.flags.format === 'json') await this.text(`${JSON.stringify(object, null, 2)}\n`);
    else if (this.flags.format === 'csv') await this.rows([object]);
    else await this.sections(object as Row);
  }

  async select(rows: LocalRows, out: string | undefined, signal: AbortSignal): Promise<void> {
    if (this.flags.dryRun) return;
    if (out === undefined) return this.stream(await rows.duck.stream(rows.select, signal), signal);
    this.reporter.note(`Wrote ${plural(await saveRows(rows, out, signal), 'row')} to ${out}.`);
  }

  readonly statement = (statement: Statement): void => {
    const sql = statement.render(this.dialect);
    if (this.flags.format === 'json') this.statements.push({ name: statement.name, sql });
    else process.stdout.write(`-- ${statement.name}\n${sql && `${sql};\n`}\n`);
  };

  /** Raw text, at the pace of whoever reads it. */
  async text(text: string): Promise<void> {
    this.reporter.activity?.(undefined);
    if (!process.stdout.write(text)) await once(process.stdout, 'drain');
  }

  async end(): Promise<void> {
    if (!this.flags.dryRun) return;
    const { statements, dryResult: result } = this;
    if (this.flags.format === 'json') await this.text(`${JSON.stringify({ statements, result }, null, 2)}\n`);
    else this.reporter.note(`Dry run: no table was changed.${result ? ` Expected: ${JSON.stringify(result)}` : ''}`);
  }

  private async stream(rows: RowStream, signal?: AbortSignal): Promise<void> {
    for await (const text of FORMATS[this.flags.format](rows)) {
      signal?.throwIfAborted();
      await this.text(text);
    }
  }

  private async sections(object: Row): Promise<void> {
    const entries = Object.entries(object);
    const tables = entries.filter((entry): entry is [string, Row[]] => isRowList(entry[1]));
    const fields = entries.filter(([, value]) => !isRowList(value));
    const width = Math.max(...fields.map(([name]) => name.length));
    await this.text(
      fields.map(([name, value]) => `${`${name.padEnd(width)}  ${cellText(value)}`.trimEnd()}\n`).join(''),
    );
    for (const [name, rows] of tables) {
      await this.text(`\n${name}\n`);
      await this.rows(rows);
    }
  }
}

function isRowList(value: unknown): boolean {
  return Array.isArray(value) && value.length > 0 && value.every((item) => item?.constructor === Object);
}
