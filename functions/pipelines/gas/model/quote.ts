import { InputError } from '../../../errors.ts';
import { gweiText, rounded } from '../units.ts';
import { type Model, type Wait, waitAt } from './model.ts';

export interface Quote extends Wait {
  readonly gas_price: string;
  readonly in_training_range: boolean;
  readonly model_version: string;
}

export function quoteFor(model: Model, wei: bigint): Quote {
  return {
    gas_price: gweiText(wei),
    ...waitAt(model, wei),
    in_training_range: wei >= model.minWei && wei <= model.maxWei,
    model_version: model.version,
  };
}

/** The lowest price whose 90th percentile, or lacking that whose expected wait, is within the time. */
export function quoteWithin(model: Model, minutes: number): Quote {
  const likelyWait = ({ expected_time, p90_time }: Wait): number => p90_time ?? expected_time;
  const isInTime = (wait: Wait): boolean => likelyWait(wait) <= rounded(minutes);
  const unreachable = (wei: number): InputError =>
    new InputError(
      `No price is likely to make it within ${rounded(minutes)} minutes. The best that the model offers is ` +
        `${likelyWait(waitAt(model, wei))} minutes, from ${gweiText(BigInt(wei))} gwei.`,
    );

  if ('steps' in model) {
    const step = model.steps.find(isInTime);
    if (!step) throw unreachable(model.steps.at(-1)?.wei ?? model.maxWei);
    return quoteFor(model, BigInt(step.wei));
  }
  const { intercept, slope } = model.line;
  if (slope < 0) return quoteFor(model, BigInt(Math.max(Math.ceil(((minutes - intercept) / slope) * 1e9), 0)));
  if (!isInTime(waitAt(model, model.minWei))) throw unreachable(model.minWei);
  return quoteFor(model, BigInt(model.minWei));
}

/** What the user should be told along with a quote. */
export function caveats(model: Model, quote: Quote): string[] {
  const range = [model.minWei, model.maxWei].map((wei) => gweiText(BigInt(wei))).join(' to ');
  return [
    ...(quote.in_training_range
      ? []
      : [`${quote.gas_price} gwei is outside the training range, ${range} gwei, so this is a guess.`]),
    ...(quote.expected_time < 0 ? ['The line is below zero at this price. The default model never is.'] : []),
  ];
}
