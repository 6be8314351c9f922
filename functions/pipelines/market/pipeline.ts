import type { Pipeline } from '../../runner/pipeline.ts';
import { batchAudits, wholeLakeAudits } from './audits.ts';
import { dueWidths, readCandleState } from './candle-state.ts';
import { expireCandles } from './refresh.ts';
import { savedQueryParameters } from './saved-queries.ts';
import { type MarketOptions, type MarketSettings, optionsSchema, settingsSchema } from './settings.ts';
import { finish, integrate, type MarketChanges, type MarketPlan, plan, prepare, written } from './steps.ts';
import { CHANGES_TABLE, relations } from './tables.ts';

export const market: Pipeline<MarketSettings, MarketOptions, MarketPlan, MarketChanges> = {
  name: 'market',
  description: 'crypto trades from several exchanges, each once, and their candles',
  settings: settingsSchema,
  options: optionsSchema,
  relations: () => relations,
  workTables: [CHANGES_TABLE],
  savedQueryParameters,

  dropsPerBatch: 200,
  schedules: { refresh: 'cron(0/5 * * * ? *)' },
  dueWork: async (context) =>
    dueWidths(await readCandleState(context.store), context).length > 0 ? { refresh: 'due' } : undefined,

  intake: plan,
  prepare,
  integrate,
  audits: async (context, batch) => (batch ? batchAudits(batch.changes.windows) : wholeLakeAudits(context)),
  written: (_settings, _plan, changes) => written(changes),
  finish,
  expire: expireCandles,
};
