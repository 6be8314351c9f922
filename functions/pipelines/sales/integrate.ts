import { sql } from '../../engine/sql/template.ts';
import { inChunks } from '../../engine/tables.ts';
import type { StepContext } from '../../runner/pipeline.ts';
import type { SalesChanges } from './changes.ts';
import { monthlyView } from './report.ts';
import type { SalesPlan } from './stage.ts';

export async function integrate({ engine, batch }: StepContext, plan: SalesPlan, changes: SalesChanges): Promise<void> {
  const { months, renamedMonths } = changes;
  const writeMonths = async (name: string, all: readonly string[]): Promise<void> => {
    for (const chunk of inChunks(all)) await engine.run(sql(name, { months: chunk }));
  };
  if (plan.productRows > 0) await engine.run(sql('sales/merge-products', { batch }));
  await writeMonths('sales/merge-sales', months);
  if (months.length + renamedMonths.length > 0) await engine.run(sql('sales/merge-product-months'));
  await writeMonths('sales/merge-report', months);
  await writeMonths(
    'sales/rename-in-report',
    renamedMonths.filter((month) => !months.includes(month)),
  );
  for (const month of months) await engine.define(monthlyView(month));
}
