export const MEDIAN = 0.5;
export const P90 = 0.9;

/** Waits that lie within 2% of each other, stood for by the longest. */
export interface WaitCount {
  readonly milliseconds: number;
  readonly count: number;
}

export interface PriceBin {
  readonly minWei: number;
  readonly maxWei: number;
  readonly waits: readonly WaitCount[];
}

export function countOf(waits: readonly WaitCount[]): number {
  return waits.reduce((sum, { count }) => sum + count, 0);
}

/** The shortest wait that this share of the waits does not exceed. */
export function quantile(waits: readonly WaitCount[], share: number): number {
  const total = countOf(waits);
  let seen = 0;
  for (const { milliseconds, count } of waits.toSorted((a, b) => a.milliseconds - b.milliseconds)) {
    seen += count;
    if (seen / total >= share) return milliseconds;
  }
  throw new Error('There is no quantile of no waits.');
}

/**
 * For each bin in order of price, a quantile that never rises: of all such curves, the one with the least pinball
 * loss. Neighbours that are out of order pool their waits. Averaging their quantiles instead would let one bin with
 * a day-long tail drag the others up.
 */
export function fallingQuantiles(bins: readonly PriceBin[], share: number): number[] {
  const pools: { waits: readonly WaitCount[]; bins: number; level: number }[] = [];
  for (const { waits } of bins) {
    let pool = { waits, bins: 1, level: quantile(waits, share) };
    for (let cheaper = pools.at(-1); cheaper && cheaper.level < pool.level; cheaper = pools.at(-1)) {
      pools.pop();
      const pooled = [...cheaper.waits, ...pool.waits];
      pool = { waits: pooled, bins: cheaper.bins + pool.bins, level: quantile(pooled, share) };
    }
    pools.push(pool);
  }
  return pools.flatMap((pool) => Array<number>(pool.bins).fill(pool.level));
}
