import type { SqlHelper } from '../sql/template.ts';

// sum() adds doubles in whatever order its threads meet them, so its last digits differ from run to run.

/** An array of doubles, added from left to right. */
export const sumInOrder: SqlHelper = (dialect, terms) =>
  dialect === 'athena'
    ? `reduce(${terms}, 0e0, (total, term) -> total + term, total -> total)`
    : `list_reduce(${terms}, lambda total, term: total + term, 0e0)`;

/** The sum of an array of doubles, whatever its order. Terms that cancel one another give exactly zero. */
export const netSum: SqlHelper = (dialect, terms) => {
  const sorted = (sign: '' | '-'): string =>
    dialect === 'athena'
      ? `array_sort(transform(${terms}, term -> greatest(${sign}term, 0e0)))`
      : `list_sort(list_transform(${terms}, lambda term: greatest(${sign}term, 0e0)))`;
  return `(${sumInOrder(dialect, sorted(''))} - ${sumInOrder(dialect, sorted('-'))})`;
};
