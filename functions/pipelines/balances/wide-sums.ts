import type { SqlHelper } from '../../engine/sql/template.ts';

// Both engines fail a sum that passes 38 digits, DuckDB even on the way to a total that would fit. So a large amount
// is split as high * 10^19 + low, the parts are summed apart (safely, for ten billion rows), and the sums are joined.

const tenTo = (power: number): string => `CAST('${10n ** BigInt(power)}' AS decimal(38,0))`;
const isLarge = (amount: string): string => `${amount} NOT BETWEEN -${tenTo(27)} AND ${tenTo(27)}`;
/** Dividing decimals gives a double on DuckDB; multiplying by this is exact on both engines. */
const ONE_OVER_SPLIT = `CAST('0.${'1'.padStart(19, '0')}' AS decimal(19,19))`;

const low: SqlHelper = (_, amount = '') =>
  `CASE WHEN ${isLarge(amount)} THEN ${amount} % ${tenTo(19)} ELSE ${amount} END`;

const high: SqlHelper = (_, amount = '') =>
  `CASE WHEN ${isLarge(amount)} THEN CAST((${amount} - ${amount} % ${tenTo(19)}) * ${ONE_OVER_SPLIT} AS decimal(38,0)) END`;

/** The total of the summed parts, or NULL past 38 digits. 10^37 moves to the low part so that no step overflows early. */
const joined: SqlHelper = (_, highs, lows) => `CASE WHEN coalesce(${highs}, 0) = 0 THEN ${lows}
  ELSE try((${highs} - sign(${highs}) * ${tenTo(18)}) * ${tenTo(19)} + (${lows} + sign(${highs}) * ${tenTo(37)})) END`;

/** Through text, since only that way do both engines give the nearest double. */
const asDouble: SqlHelper = (_, exact) => `CAST(CAST(${exact} AS varchar) AS double)`;

/** The total of the summed parts as a double, of any size; zero if there were none. */
const roughlyJoined: SqlHelper = (dialect, highs, lows) =>
  `(${asDouble(dialect, `coalesce(${highs}, 0)`)} * 1e19 + ${asDouble(dialect, `coalesce(${lows}, 0)`)})`;

export const wideSums = { low, high, joined, roughlyJoined, asDouble };
