import { isUtf8 } from 'node:buffer';
import { literal } from '../../engine/sql/literal.ts';
import { messageOf } from '../../errors.ts';
import { plural } from '../../reporter.ts';
import {
  type Content,
  decodeByteText,
  fileArguments,
  fromByteText,
  headOf,
  readCsvSql,
  toByteText,
} from '../files/content.ts';
import { checkEncoding, NOT_UTF8, type Text } from '../files/encoding.ts';
import type { Layout } from '../layout.ts';
import { MAX_ROW_BYTES } from '../limits.ts';
import { uniqueNames } from '../names.ts';
import { BLANK, type BoundField, type Reader, type Rows, SKIPPED, type SourceColumn } from '../reader.ts';
import { textSql } from '../values/text.ts';
import type { Workspace } from '../workspace.ts';
import { type Dialect, detectDialect, reach } from './dialect.ts';
import { type CsvRecord, CsvScanner, cellsOf } from './records.ts';

const HEAD_BYTES = 1 << 16;
const ENOUGH_LINES = 40;
const READER_ERROR = /CSV|unicode|gzip|line size/i;

/**
 * DuckDB reads a well-formed file as it is. Any other is first repaired: copied with every row at the right width and
 * with a first cell that says what was wrong with it.
 */
export class CsvReader implements Reader {
  readonly format = 'csv';
  readonly messages = [];
  readonly bytes: number;
  readonly columns: readonly SourceColumn[];
  readonly hasHeader: boolean;
  readonly sample: Reader['sample'];
  private repaired: Content | undefined;

  private constructor(
    private readonly workspace: Workspace,
    private text: Text,
    private readonly dialect: Dialect,
  ) {
    const headers = Array.from({ length: dialect.width }, (_, index) => dialect.header?.[index] ?? '');
    this.columns = uniqueNames(headers).map((name, index) => ({
      name,
      header: headers[index] ?? '',
      type: 'VARCHAR',
      sql: textSql(`_c${index}`, 'csv'),
    }));
    this.bytes = text.bytes;
    this.hasHeader = dialect.header !== undefined;
    this.sample = dialect.sample;
  }

  static async open(workspace: Workspace, text: Text): Promise<CsvReader> {
    let head = toByteText(await headOf(text, HEAD_BYTES));
    if (text.bytes > HEAD_BYTES && head.split(/[\r\n]+/, ENOUGH_LINES).length < ENOUGH_LINES) {
      head = toByteText(await headOf(text, 3 * MAX_ROW_BYTES));
    }
    const lastBreak = Math.max(head.lastIndexOf('\n'), head.lastIndexOf('\r'));
    const isCut = head.length < text.bytes && head.length - lastBreak <= MAX_ROW_BYTES;
    const dialect = detectDialect(text.name, isCut ? head.slice(0, lastBreak) : head, workspace.options.delimiter);
    return new CsvReader(workspace, text, dialect);
  }

  /** DuckDB counts the lines of a title in its own way, and checks the encoding only of the columns that it uses. */
  get needsRepair(): boolean {
    return !this.repaired && (this.text.damaged || this.dialect.firstLine > (this.hasHeader ? 2 : 1));
  }

  rows(_layout: Layout, fields: readonly BoundField[]): Rows {
    const { delimiter, header, firstLine } = this.dialect;
    const names = this.columns.map((_, index) => `_c${index}`);
    const options = `delim = ${literal(delimiter)}, quote = '"', escape = '"'`;
    const file = this.repaired
      ? readCsvSql(
          this.repaired,
          ['_damage', ...names],
          `${options}, new_line = '\\n', max_line_size = ${3 * MAX_ROW_BYTES}`,
        )
      : readCsvSql(this.text, names, `${options}, skip = ${firstLine - 1}, max_line_size = ${MAX_ROW_BYTES}`);
    // Files that were joined end to end repeat their header.
    const isHeader = header
      ?.slice(0, reach(header))
      .map((cell, index) => `ltrim(_c${index}, chr(65279)) = ${literal(cell)}`);
    const last = reach(header ?? []) - 1;
    const fault = `CASE
      ${this.repaired ? "WHEN _damage <> '' THEN _damage" : ''}
      WHEN _c0 < '!' AND trim(concat(${names.join(', ')})) = '' THEN '${BLANK}'
      ${isHeader ? `WHEN _c${last} = ${literal(header?.[last] ?? '')} THEN if(${isHeader.join(' AND ')}, '${SKIPPED}', NULL)` : ''} END`;
    return {
      select: `SELECT *, ${fault} AS _fault FROM ${file}`,
      cells: fields.map(({ column }) => (column === undefined ? undefined : { sql: `_c${column}`, type: 'VARCHAR' })),
    };
  }

  async locate(_rows: Rows, wanted: string, total: number): Promise<string | undefined> {
    const { chunks } = await this.workspace.duck.stream(`${wanted} ORDER BY ALL`);
    const ordinals: number[] = [];
    for await (const chunk of chunks) for (const [ordinal] of chunk) ordinals.push(Number(ordinal));

    let seen = 0;
    async function* places(batches: AsyncIterable<CsvRecord[]>): AsyncGenerator<string> {
      let next = 0;
      for await (const records of batches) {
        let lines = '';
        for (let ordinal = ordinals[next]; ordinal !== undefined; ordinal = ordinals[++next]) {
          const record = records[ordinal - seen];
          if (!record) break;
          lines += `${JSON.stringify({ ordinal, line: record.line, text: decodeByteText(record.text) })}\n`;
        }
        seen += records.length;
        yield lines;
      }
    }
    const expectedBytes = (this.bytes * ordinals.length) / total;
    const found = await this.workspace.save(this.text.name, places(this.records()), expectedBytes);
    if (seen !== total) return undefined;
    return `FROM read_json(${fileArguments(found.path)}, compression = '${found.gzipped ? 'gzip' : 'uncompressed'}',
      format = 'newline_delimited', columns = {ordinal: 'BIGINT', line: 'BIGINT', text: 'VARCHAR'})`;
  }

  async repair(error?: unknown): Promise<boolean> {
    if (this.repaired || (error !== undefined && !READER_ERROR.test(messageOf(error)))) return false;
    this.text = await checkEncoding(this.workspace, this.text);
    this.repaired = await this.workspace.save(this.text.name, this.repairedRows(), this.bytes);
    return true;
  }

  async release(): Promise<void> {
    if (this.repaired) await this.workspace.discard(this.repaired);
    this.repaired = undefined;
  }

  private async *records(): AsyncGenerator<CsvRecord[]> {
    const { delimiter, firstLine, width } = this.dialect;
    const scanner = new CsvScanner(this.text.name, delimiter, width, firstLine);
    for await (const records of scanner.scan(this.text, this.workspace.signal)) {
      yield records.filter(({ line }) => line >= firstLine);
    }
  }

  private async *repairedRows(): AsyncGenerator<Buffer> {
    for await (const records of this.records()) {
      yield fromByteText(records.map((record) => `${this.repairedRow(record)}\n`).join(''));
    }
  }

  private repairedRow(record: CsvRecord): string {
    const { delimiter, width } = this.dialect;
    const isDamaged = this.text.damaged && !isUtf8(fromByteText(record.text));
    if (!isDamaged && !record.quotedCells && widthOf(record.text, delimiter) === width) return delimiter + record.text;

    const cells = cellsOf(record, delimiter);
    const fitted = Array.from({ length: width }, (_, index) => cells[index] ?? '');
    const damage = isDamaged ? NOT_UTF8 : this.damageOf(record, cells);
    const row = [damage, ...fitted].map((cell) => `"${cell.replaceAll('"', '""')}"`).join(delimiter);
    return isDamaged ? toByteText(Buffer.from(decodeByteText(row))) : row;
  }

  private damageOf(record: CsvRecord, cells: readonly string[]): string {
    const { header, width } = this.dialect;
    if (record.hasOpenQuote) return 'a quote is not closed';
    // Some editors end a file with Ctrl-Z.
    if (record.text === '\x1a' || cells.every((cell) => cell.trim() === '')) return BLANK;
    const lacksOnlyUnnamed = header !== undefined && cells.length >= reach(header) && cells.length <= header.length;
    return cells.length === width || lacksOnlyUnnamed
      ? ''
      : `the row has ${plural(cells.length, 'field')}, not ${width}`;
  }
}

function widthOf(text: string, delimiter: string): number {
  const code = delimiter.charCodeAt(0);
  let width = 1;
  for (let at = 0; at < text.length; at += 1) if (text.charCodeAt(at) === code) width += 1;
  return width;
}
