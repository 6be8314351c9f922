import { literal } from './sql/literal.ts';
import type { Value } from './values.ts';

// A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first. Text that
// already has apostrophes there gains one more, so that taking one off always restores the original.
const FORMULA = "^'*[=+\\-@\\t\\r]";
const NEUTRALISED = "^'+[=+\\-@\\t\\r]";
const NUMBER = '^[+\\-]?[0-9]+(\\.[0-9]+)?$';

const formulaPattern = new RegExp(FORMULA);
const numberPattern = new RegExp(NUMBER);

export function neutralise(text: string): string {
  return formulaPattern.test(text) && !numberPattern.test(text) ? `'${text}` : text;
}

/** `neutralise` as a DuckDB expression. */
export function neutraliseSql(text: string): string {
  const isFormula = `regexp_matches(${text}, ${literal(FORMULA)}) AND NOT regexp_matches(${text}, ${literal(NUMBER)})`;
  return `CASE WHEN ${isFormula} THEN '''' || ${text} ELSE ${text} END`;
}

/** The inverse of `neutralise`, as a DuckDB expression. */
export function restoreSql(text: string): string {
  const isNeutralised = `starts_with(${text}, '''') AND regexp_matches(${text}, ${literal(NEUTRALISED)})`;
  return `CASE WHEN ${isNeutralised} THEN substr(${text}, 2) ELSE ${text} END`;
}

/** One CSV record, with its line end. NULL is an empty field, and empty text is a quoted one. */
export function csvLine(values: readonly Value[]): string {
  const fields = values.map((value) => {
    if (value === null) return '';
    if (typeof value === 'number' || typeof value === 'boolean') return String(value);
    const text = typeof value === 'string' ? neutralise(value) : JSON.stringify(value);
    return /^$|[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${fields.join(',')}\n`;
}
