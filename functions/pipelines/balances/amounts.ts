import { printedValue, wordValue } from '../../engine/helpers/whole-numbers.ts';
import type { Fields, Layout, Source } from '../../intake/intake.ts';

export type LayoutPart = Required<Pick<Layout, 'fields' | 'reject' | 'columns'>> & Pick<Layout, 'skip'>;

/**
 * Reads a column of whole numbers of any size into `amount` or `approximate_amount`. A double counts as the number
 * that it prints as, and text keeps every digit.
 */
export function amountPart(source: Source, name: string, aliases: readonly string[]): LayoutPart {
  const fields: Fields = { [name]: { type: 'double', required: true, aliases } };
  const columnType = source.columns[source.bind(fields)[0]?.column ?? -1]?.type;
  const size = `abs(${name})`;
  const printed = printedValue('duckdb', size);
  const notWhole = `${name} is not a whole number of raw units`;
  const columnsOf = (exact: string): LayoutPart['columns'] => ({
    amount: `${exact} * sign(${name})`,
    approximate_amount: `CASE WHEN ${size} >= 1e38 THEN if((${exact}) IS NULL, ${name}, NULL) END`,
  });
  if (source.format === 'parquet' && columnType === 'DOUBLE') {
    return { fields, reject: { [notWhole]: `${name} <> floor(${name})` }, columns: columnsOf(printed) };
  }

  // Intake has read the spelling as a double. Its digits, with or without a fraction of zeros, must round to that.
  const readings = ['\\D', '[.,]0*$|\\D'].map((unwanted) => `regexp_replace(spelled, '${unwanted}', '', 'g')`);
  const digits = `CASE ${readings.map((text) => `WHEN TRY_CAST(${text} AS DOUBLE) = ${size} THEN ${text}`).join(' ')} END`;
  const isHex = "regexp_full_match(spelled, '0[xX][0-9a-fA-F]+')";
  const hasExponent = "regexp_matches(spelled, '[eE][-+]?\\d+$')";
  const word = "('0x' || lpad(lower(ltrim(substr(spelled, 3), '0')), 64, '0'))";
  return {
    fields: { ...fields, spelled: { type: 'string', aliases: [name, ...aliases] } },
    reject: {
      [notWhole]: `${name} <> floor(${name}) OR NOT (${digits} IS NOT NULL OR ${isHex} OR ${hasExponent})`,
      [`${name} was rounded by a spreadsheet`]: "regexp_full_match(spelled, '-?\\d[.,]\\d{4,5}E\\+\\d\\d')",
    },
    columns: columnsOf(`CASE WHEN ${isHex} THEN ${wordValue('duckdb', word)} WHEN ${hasExponent} THEN ${printed}
      ELSE TRY_CAST(TRY_CAST(${digits} AS HUGEINT) AS DECIMAL(38,0)) END`),
  };
}
