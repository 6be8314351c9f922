import { MS_PER_MINUTE } from '../units.ts';
import type { Line } from './model.ts';

/** Exact sums over prices in wei (x) and waits in milliseconds (y). */
export interface Moments {
  readonly n: bigint;
  readonly x: bigint;
  readonly y: bigint;
  readonly xx: bigint;
  readonly xy: bigint;
  readonly yy: bigint;
}

export interface Penalty {
  readonly regParam: number;
  readonly elasticNetParam: number;
}

export const DEFAULT_PENALTY: Penalty = { regParam: 0.3, elasticNetParam: 0.8 };

/**
 * Spark MLlib's elastic net, which for one feature has a closed form. Spark scales both variables by their
 * population standard deviations and divides the penalty by that of the label; the fit is then the correlation,
 * moved towards zero by the L1 share and shrunk by the L2 share.
 */
export function fitLine({ n, x, y, xx, xy, yy }: Moments, { regParam, elasticNetParam }: Penalty): Line {
  const count = Number(n);
  // Subtracted as integers, so that nothing cancels when prices lie close together.
  const [spreadX, spreadY] = [Math.sqrt(Number(n * xx - x * x)), Math.sqrt(Number(n * yy - y * y))];
  const [meanGwei, meanMinutes] = [Number(x) / count / 1e9, Number(y) / count / MS_PER_MINUTE];
  if (spreadX === 0 || spreadY === 0) return { intercept: meanMinutes, slope: 0 };

  const [deviationGwei, deviationMinutes] = [spreadX / count / 1e9, spreadY / count / MS_PER_MINUTE];
  const correlation = Number(n * xy - x * y) / (spreadX * spreadY);
  const penalty = regParam / deviationMinutes;
  const strength = Math.abs(correlation) - penalty * elasticNetParam;
  if (strength <= 0) return { intercept: meanMinutes, slope: 0 };

  const weight = (Math.sign(correlation) * strength) / (1 + penalty * (1 - elasticNetParam));
  const slope = (weight * deviationMinutes) / deviationGwei;
  return { intercept: meanMinutes - slope * meanGwei, slope };
}
