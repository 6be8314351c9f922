import { addDays, daysFrom } from '../../days.ts';
import { statePrefix } from '../../runner/pipeline.ts';
import { readJson, type Store, writeJson } from '../../store/store.ts';
import { asRanges } from './dates.ts';
import type { Kind } from './settings.ts';

/** What the tables were built from. It lies in the store, so that the schedule can read it without a query. */
export interface Ledger {
  readonly kind?: Kind | undefined;
  readonly openingDate?: string | undefined;
  readonly dates: Readonly<Record<string, LoadedDate>>;
}

export interface LoadedDate {
  readonly transfers: number;
  /** The first and last block with a transfer, where the source names blocks. */
  readonly blocks?: readonly [number, number] | undefined;
  /** For a date read from the bucket: what its files were. */
  readonly version?: string | undefined;
}

export const EMPTY_LEDGER: Ledger = { dates: {} };

const KEY = `${statePrefix({ name: 'balances' })}ledger.json`;

export async function readLedger(store: Store): Promise<Ledger> {
  return (await readJson<Ledger>(store, KEY)) ?? EMPTY_LEDGER;
}

export async function saveLedger(store: Store, ledger: Ledger): Promise<void> {
  await writeJson(store, KEY, ledger);
}

export function loadedDates(ledger: Ledger): string[] {
  return Object.keys(ledger.dates).sort();
}

/** How far the balances can be trusted. */
export type Coverage = {
  readonly starts_from: 'zero' | 'opening balances';
  /** The first date whose transfers count. */
  readonly first_date: string | null;
  readonly last_date: string | null;
  /** The dates between them that were never loaded. */
  readonly gaps: string[];
};

export function coverageOf(ledger: Ledger): Coverage {
  const loaded = loadedDates(ledger);
  const first = ledger.openingDate ? addDays(ledger.openingDate, 1) : loaded[0];
  const last = loaded.at(-1);
  return {
    starts_from: ledger.openingDate ? 'opening balances' : 'zero',
    first_date: first ?? null,
    last_date: last ?? null,
    gaps: first && last ? asRanges(daysFrom(first, last).filter((day) => !ledger.dates[day])) : [],
  };
}
