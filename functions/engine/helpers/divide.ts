import type { SqlHelper } from '../sql/template.ts';

/**
 * `{{divide(a, b)}}` is the decimal(38,20) nearest to a / b, where a fits decimal(38,20) and b is above 0 with at
 * most ten places. DuckDB would divide as doubles, so there it is a long division of whole numbers.
 */
export const divide: SqlHelper = (dialect, dividend, divisor) => {
  const [a, b] = [`CAST(${dividend} AS decimal(38,20))`, `CAST(${divisor} AS decimal(38,10))`];
  if (dialect === 'athena') return `CAST(${a} / ${b} AS decimal(38,20))`;
  const digitsOf = (decimal: string): string => `replace(abs(${decimal})::VARCHAR, '.', '')::HUGEINT`;
  const [n, d] = [digitsOf(a), digitsOf(b)];
  // The ten places come down five at a time, which keeps each remainder within 128 bits.
  const carried = `(${n} % ${d} * 100000)`;
  const digits = `${n} // ${d} * 10000000000 + ${carried} // ${d} * 100000 + (${carried} % ${d} * 100000 + ${d} // 2) // ${d}`;
  return `(((${digits}) * sign(${a}))::DECIMAL(38,0) * 0.00000000000000000001)`;
};
