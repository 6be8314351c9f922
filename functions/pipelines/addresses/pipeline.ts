import { dayOf } from '../../days.ts';
import { date, fragment, identifier } from '../../engine/sql/literal.ts';
import type { Pipeline } from '../../runner/pipeline.ts';
import { auditsOfLake, auditsOfLoad } from './audits.ts';
import { dayInPath } from './dump-day.ts';
import { integrateDump } from './integrate.ts';
import { type DumpChanges, prepareChanges } from './prepare.ts';
import { type AddressSettings, type DumpOptions, optionsSchema, SCOPES, settingsSchema } from './settings.ts';
import { recordSnapshot } from './snapshots.ts';
import { type Dump, stageDump } from './stage.ts';
import * as tables from './tables.ts';

const { balLatest, balDiff, balLoads, balHeld } = tables;

export const addresses: Pipeline<AddressSettings, DumpOptions, Dump, DumpChanges> = {
  name: 'addresses',
  description: 'the daily history of French addresses (BAL, BAN)',
  settings: settingsSchema,
  fixedSettings: ['key', 'ignoreColumns'],
  options: optionsSchema,
  relations: () => [
    balLatest,
    balDiff,
    balLoads,
    balHeld,
    tables.stagedAddresses,
    tables.stagedPlaces,
    tables.stagedHeld,
  ],
  workTables: [tables.WORK_TOUCHED, tables.WORK_SPANS, tables.WORK_CHANGES],
  savedQueryParameters: () => ({
    day: fragment`current_date - INTERVAL '7' DAY`,
    key: '75101_9575_00001',
    columns: tables.addressColumns,
    addresses: identifier(balLatest.name),
  }),
  staleAfterHours: 48,

  dropOptions: ({ key, modifiedAt }) => ({
    date: dayInPath(key) ?? dayOf(modifiedAt),
    scope: SCOPES.findLast((scope) => key.includes(`/${scope}/`)) ?? 'all',
  }),

  intake: stageDump,
  prepare: prepareChanges,
  integrate: integrateDump,
  audits: async (_, written) => (written ? auditsOfLoad(written.plan, written.changes) : auditsOfLake()),

  written: (_, { day }, { method }) => [
    ...(method === 'none' ? [] : [{ table: balLatest }, { table: balDiff, partitions: fragment`day >= ${date(day)}` }]),
    { table: balLoads },
  ],

  async finish(context, { day, keys }, { isLate, tally }) {
    if (!isLate) await recordSnapshot(context, day);
    const { accepted: rows, rejected } = context.counts;
    return { day, rows, ...tally, unchanged: Math.max(keys - tally.inserted - tally.updated, 0), rejected };
  },
};
