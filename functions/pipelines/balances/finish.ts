import { listSome } from '../../reporter.ts';
import type { StepContext } from '../../runner/pipeline.ts';
import { asRanges } from './dates.ts';
import { startsOver } from './integrate.ts';
import { type Coverage, coverageOf, EMPTY_LEDGER, type Ledger, readLedger, saveLedger } from './ledger.ts';
import type { Plan } from './plan.ts';
import type { Changes } from './prepare.ts';
import { endDates, endSurvey, forgetRound } from './schedule.ts';
import { type BalanceSettings, type Kind, locationOf } from './settings.ts';

export const TALLIES = ['rows', 'transfers', 'duplicates', 'skipped', 'rejected', 'changes', 'approximate'] as const;

export type BatchResult = { kind: Kind | null; dates: string[]; missing: string[] } & Record<
  (typeof TALLIES)[number],
  number
> &
  Coverage;

export async function finish(
  context: StepContext<BalanceSettings>,
  plan: Plan,
  changes: Changes,
): Promise<BatchResult> {
  const { store, settings, reporter } = context;
  const { loaded, missing, counts } = changes;
  const ledger = withLoad(startsOver(plan, changes) ? EMPTY_LEDGER : await readLedger(store), plan, changes);
  await saveLedger(store, ledger);
  if (startsOver(plan, changes)) await forgetRound(context);
  else if (plan.task === 'survey') await endSurvey(context, changes.due);
  else await endDates(context, plan.dates);

  if (missing.length > 0 && 'kind' in plan) {
    reporter.note(`${locationOf(settings, plan.kind)} has no rows for ${listSome(asRanges(missing))} yet.`);
  }
  const total = (name: 'transfers' | 'changes' | 'approximate'): number =>
    loaded.reduce((sum, summary) => sum + summary[name], 0);
  return {
    kind: ledger.kind ?? null,
    dates: loaded.map(({ date }) => date),
    missing: [...missing],
    rows: counts.read,
    transfers: total('transfers'),
    duplicates: counts.duplicates,
    skipped: counts.skipped,
    rejected: counts.rejected,
    changes: total('changes'),
    approximate: total('approximate'),
    ...coverageOf(ledger),
  };
}

function withLoad(ledger: Ledger, plan: Plan, { loaded }: Changes): Ledger {
  if (loaded.length === 0) return ledger;
  if (!('kind' in plan)) return { ...ledger, openingDate: plan.dates[0] };
  const dates = Object.fromEntries(
    loaded.map(({ date, transfers, blocks, version }) => [date, { transfers, blocks, version }]),
  );
  return { ...ledger, kind: plan.kind, dates: { ...ledger.dates, ...dates } };
}
