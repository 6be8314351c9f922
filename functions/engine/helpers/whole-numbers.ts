import type { SqlHelper } from '../sql/template.ts';

const POWERS_OF_TEN = `[${Array.from({ length: 38 }, (_, power) => 10n ** BigInt(power)).join(', ')}]::HUGEINT[]`;
/** Below this, a whole double is the number that it prints as. */
const PRINTS_ROUNDED_FROM = '1e16';
const HEX_LIMIT = `'0x${(10n ** 38n).toString(16).padStart(64, '0')}'`;

/**
 * A double in its shortest spelling, on DuckDB. Version 1.5.6 prints some, such as 2^81, at twice their value, except
 * in JSON. That spells 1e16 as 10000000000000000.0, and from 1e21 on as 1.5e21.
 */
export const printedText = (double: string): string => `to_json(${double})::VARCHAR`;

export const printedIfRounded = (double: string): string =>
  `CASE WHEN ${double} >= ${PRINTS_ROUNDED_FROM} THEN ${printedText(double)} END`;

/**
 * A whole, non-negative double as the decimal(38,0) that it prints as; NULL from 1e38 on. Athena's cast does that.
 * DuckDB's gives the binary value, and its cast from long text is slow, so the printed digits are scaled instead.
 * They are needed several times, so a bulk reader passes a column that holds `printedIfRounded`.
 */
export const printedValue: SqlHelper = (dialect, double = '', printed = printedText(double)) => {
  if (dialect === 'athena')
    return `CASE WHEN ${double} >= 0 AND ${double} < 1e38 THEN CAST(${double} AS decimal(38,0)) END`;
  const scaled = (digits: string, power: string): string => `${digits}::BIGINT * (${POWERS_OF_TEN})[${power} + 1]`;
  const plain = scaled(`left(${printed}, 17)`, `strlen(${printed}) - 19`);
  const scientific = scaled(
    `replace(left(${printed}, -3), '.', '')`,
    `right(${printed}, 2)::INTEGER - greatest(strlen(${printed}) - 5, 0)`,
  );
  return `CAST(CASE WHEN ${double} < 0 THEN NULL WHEN ${double} < ${PRINTS_ROUNDED_FROM} THEN ${double}::BIGINT
    WHEN ${double} < 1e21 THEN ${plain} WHEN ${double} < 1e38 THEN ${scientific} END AS decimal(38,0))`;
};

/** 0x and 64 lower-case hex digits as a decimal(38,0); NULL from 1e38 on. */
export const wordValue: SqlHelper = (dialect, word) => {
  const piece = (start: number, length: number): string =>
    `CAST(${fromHex(dialect, `substr(${word}, ${start}, ${length})`)} AS decimal(38,0))`;
  const shift = 16n ** 15n;
  return `CASE WHEN ${word} < ${HEX_LIMIT} THEN (${piece(35, 2)} * ${shift} + ${piece(37, 15)}) * ${shift} + ${piece(52, 15)} END`;
};

/** The same word as a double, in pieces that a double holds exactly; NULL below 1e38. */
export const oversizedWordValue: SqlHelper = (dialect, word) => {
  const piece = (start: number, length: number): string =>
    `CAST(${fromHex(dialect, `substr(${word}, ${start}, ${length})`)} AS double)`;
  const value = [15, 28, 41, 54].reduce((sum, start) => `(${sum} * ${16 ** 13}e0 + ${piece(start, 13)})`, piece(3, 12));
  return `CASE WHEN ${word} >= ${HEX_LIMIT} THEN ${value} END`;
};

const fromHex: SqlHelper = (dialect, digits) =>
  dialect === 'athena' ? `from_base(${digits}, 16)` : `TRY_CAST('0x' || ${digits} AS BIGINT)`;
