// Storing a large work table takes nearly as long as computing it. So a repeatable one stays in memory, and only its
// SELECT is stored, from which a process that takes over the batch makes it again.
import { literal, quoteIdentifier } from '../sql/literal.ts';
import type { Duck } from './duck.ts';

const recipeOf = (workTable: string): string => `${workTable}_select`;

export const isWorkTable = (name: string): boolean => name.startsWith('work_');

export function storedTableSql(workTable: string, select: string): string {
  return `CREATE TABLE ${quoteIdentifier(workTable)} AS ${select}`;
}

export function memoryTableSql(workTable: string, select: string): string {
  return `CREATE TEMP TABLE ${quoteIdentifier(workTable)} AS ${select}`;
}

export function recipeSql(workTable: string, select: string): string {
  return storedTableSql(recipeOf(workTable), `SELECT ${literal(select)} AS text`);
}

export function discardSql(workTable: string): string {
  return [recipeOf(workTable), workTable].map((name) => `DROP TABLE IF EXISTS ${quoteIdentifier(name)}`).join(';\n');
}

/** The SELECT of a work table that was held in memory, unless it has been discarded. */
export async function storedRecipe(duck: Duck, workTable: string): Promise<string | undefined> {
  const name = recipeOf(workTable);
  if (!(await duck.hasTable(name))) return;
  const [recipe] = await duck.rows<{ text: string }>(`FROM ${quoteIdentifier(name)}`);
  return recipe?.text;
}
