import type { Source } from '../../intake/intake.ts';

const DATE = '\\d{1,4}[-/.]\\d{1,2}[-/.]\\d{1,4}([ T]\\d.*)?';
const NO_VALUE = 'NA|N/A|NaN|NULL|null|None';

/**
 * The values of the columns that the report does not use, such as an invoice number or a shop. They tell two sales
 * apart, but not two savings of one file: so numbers get one spelling, and blanks and dates are left out.
 */
export function otherValuesSql(columns: Source['columns']): string {
  const values = columns.map(
    ({ sql }) => `CASE
      WHEN regexp_full_match(${sql}, '-?\\d+[.,]\\d+') THEN rtrim(rtrim(replace(${sql}, ',', '.'), '0'), '.')
      WHEN NOT regexp_full_match(${sql}, '${DATE}|${NO_VALUE}') THEN ${sql} END`,
  );
  return `to_json([${values.join(', ')}]::VARCHAR[])`;
}

/**
 * What a line is, whatever its file's headers and their order. The product's name is no part of it, since a later
 * export of the same sale may carry a newer one.
 */
export const contentHashSql = `md5(json_array(
  "timestamp", product_id, quantity::VARCHAR, unit_price::VARCHAR,
  list_sort(list_filter(list_append(other_values, coalesce(document_id, sale_id)), lambda value: value IS NOT NULL))
)::VARCHAR)`;
