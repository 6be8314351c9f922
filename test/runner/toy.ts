import { z } from 'zod';
import { fragment } from '../../functions/engine/sql/literal.ts';
import { Statement } from '../../functions/engine/sql/template.ts';
import { column } from '../../functions/engine/tables.ts';
import { writeScratchFile } from '../support/files.ts';
import { testLake } from '../support/lake.ts';

const columns = [column('word', 'string', 'A word.'), column('letters', 'int', 'Its length.')];
const words = { kind: 'table', name: 'words', comment: 'Words.', columns, key: ['word'] };
const staged = { kind: 'staging', name: 'stg_words', comment: 'Staged words.', columns };
const fields = { word: { type: 'string', required: true }, letters: { type: 'int', required: true } };

const miscounted = (rows) =>
  new Statement('toy/miscounted', fragment`SELECT word FROM ${rows} WHERE length(word) <> letters`);

/** The smallest whole pipeline. `hooks.<step>`, when a test sets it, runs as that step starts. */
function toyPipeline(hooks) {
  return {
    name: 'toy',
    settings: z.strictObject({}),
    options: z.strictObject({ trusting: z.boolean().optional() }),
    relations: () => [words, staged],
    workTables: ['work_toy_words'],
    dropsPerBatch: 10,
    intake: async (context, options) => {
      await hooks.intake?.(context);
      const intake = await context.intake();
      for (const source of await intake.sources(context.files))
        await intake.stage(source, { name: 'words', table: staged, fields });
      return options;
    },
    prepare: async (context, { trusting }) => {
      await hooks.prepare?.(context);
      const select = fragment`SELECT DISTINCT word, letters FROM stg_words WHERE batch = ${context.batch}`;
      await context.engine.materialize('work_toy_words', new Statement('toy/distinct', select));
      if (!trusting) await context.requireClean(miscounted(fragment`work_toy_words`));
      return {};
    },
    integrate: async (context) => {
      await hooks.integrate?.(context);
      const insert = fragment`INSERT INTO words SELECT * FROM work_toy_words WHERE word NOT IN (SELECT word FROM words)`;
      await context.engine.run(new Statement('toy/insert', insert));
    },
    audits: async () => [miscounted(fragment`words`)],
    written: () => [{ table: words }],
    finish: async ({ counts }) => ({ rows: counts.accepted }),
  };
}

export const wordFile = (...lines) => writeScratchFile('words.csv', ['word,letters', ...lines, ''].join('\n'));

export async function toyLake() {
  const hooks = {};
  const pipeline = toyPipeline(hooks);
  const lake = await testLake(pipeline);
  return {
    ...lake,
    hooks,
    pipeline,
    words: async () => (await lake.query('SELECT word FROM words ORDER BY word')).map(({ word }) => word),
    /** The keys under a prefix, with the batch id left out. */
    keys: async (prefix) =>
      (await lake.lake.store.list(prefix)).map(({ key }) => key.replace(/\/[0-9a-z]{15}\//, '/')).sort(),
  };
}
