import { malformed } from './errors.ts';
import { skeleton, type Token } from './tokens.ts';

const MOST_ARRAY_ELEMENTS = 254;

/** What Trino 476 takes and Athena, which stems from a release near 430, does not. Patterns read a `skeleton`. */
const REFUSED: readonly [RegExp, string][] = [
  [/;/, 'Only one sql statement is allowed'],
  [/``/, 'backquoted identifiers are not supported; use double quotes to quote identifiers'],
  [/^with (function|session) /, 'inline functions and session properties are not supported'],
  [/ as (first|last|skip)\b/, 'first, last and skip are reserved words; put them in double quotes'],
  [/(^| )(\d+_|0[xob])\w+/, 'numbers are written in decimal digits alone'],
  [/ group by auto\b/, 'GROUP BY AUTO is not supported'],
  [/ corresponding\b/, 'CORRESPONDING is not supported'],
  [/ : : /, 'the :: cast is not supported'],
  [/ (array_first|array_last|array_histogram|json_table|cosine_distance) \(/, 'the function is newer than Athena'],
  [/ (iceberg|system) \. \S+ \. /, 'only the awsdatacatalog catalog exists'],
];

function longestArray(words: readonly string[]): number {
  const open: number[] = [];
  let longest = 0;
  for (const word of words) {
    if (word === '(' || word === '[') open.push(1);
    if (word === ',' && open.length > 0) open[open.length - 1] += 1;
    if (word === ')') open.pop();
    if (word === ']') longest = Math.max(longest, open.pop() ?? 0);
  }
  return longest;
}

export function refuseTrinoOnlySyntax(tokens: readonly Token[]): void {
  const code = skeleton(tokens);
  for (const [pattern, reason] of REFUSED) {
    const found = pattern.exec(code);
    if (found) throw malformed(`${reason} (at '${found[0].trim()}')`);
  }
  if (longestArray(code.split(' ')) > MOST_ARRAY_ELEMENTS) throw malformed('Too many arguments for array constructor');
}

/** The text that means to Trino what these tokens mean to Athena, where a bare 1.5 is a double. */
export function forTrino(tokens: readonly Token[]): string {
  refuseTrinoOnlySyntax(tokens);
  return tokens.map(({ kind, text }) => (kind === 'number' && /^\d*\.\d*$/.test(text) ? `${text}E0` : text)).join('');
}
