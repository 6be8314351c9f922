import { basename } from 'node:path';
import { column } from '../../functions/engine/tables.ts';
import { Intake } from '../../functions/intake/intake.ts';
import { stagedRejectedRows, stagedRejectedValues } from '../../functions/intake/tables.ts';
import { scratchFolder, writeScratchFile } from '../support/files.ts';

/** A layout whose table has just its fields. */
export function layoutOf(fields, more = {}) {
  const columns = Object.entries(fields).map(([name, { type }]) => column(name, type, name));
  return { name: 'orders', fields, table: { kind: 'staging', name: 'stg_orders', comment: '', columns }, ...more };
}

export const orders = layoutOf({
  code: { type: 'string', required: true, aliases: ['reference'], position: 0 },
  label: { type: 'string', position: 1 },
  unit_price: { type: 'decimal(28,10)', required: true, position: 2 },
  quantity: { type: 'int', position: 3 },
  sold_at: { type: 'timestamp', position: 4 },
  paid: { type: 'boolean', position: 5 },
});

export async function withIntake(options, use) {
  const notes = [];
  const intake = await Intake.open({
    folder: scratchFolder(),
    options,
    reporter: { note: (text) => notes.push(text) },
  });
  try {
    return await use(intake, notes);
  } finally {
    intake.close();
  }
}

export function loadPath(path, layout = orders, options = {}) {
  return withIntake(options, async (intake, notes) => {
    const sources = await intake.sources([{ path, name: basename(path) }]);
    const remains = [];
    for (const source of sources) {
      const staged = await intake.stage(source, typeof layout === 'function' ? layout(source) : layout);
      remains.push(...(await intake.duck.rows(staged.rejected)));
    }
    const { counts, files } = await intake.finish();
    const rowsOf = (table) => intake.duck.rows(intake.rowsOf(table));
    return {
      names: sources.map(({ name }) => name),
      rows: await rowsOf(files[0].table),
      rejected: await rowsOf(stagedRejectedRows),
      rejectedValues: await rowsOf(stagedRejectedValues),
      remains,
      counts,
      notes,
    };
  });
}

export function load(content, layout = orders, options = {}) {
  return loadPath(writeScratchFile('orders.csv', content), layout, options);
}

export const goodRows = (count) => Array.from({ length: count }, (_, index) => `a${index},x,${index},1\n`).join('');
