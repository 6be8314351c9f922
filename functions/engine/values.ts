/**
 * A value as both engines return it. Decimals are text without trailing zeros, integers are numbers (text past
 * 2^53), days are YYYY-MM-DD, and times are ISO 8601 UTC with three places, or six when they need them.
 */
export type Value = string | number | boolean | null | Value[] | { [key: string]: Value };

export type Row = Record<string, Value>;

export function integerValue(integer: bigint): number | string {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
}

export function decimalValue(text: string): string {
  return text.includes('.') ? text.replace(/\.?0*$/, '').replace(/^(-?)(?=\.|$)/, (sign) => `${sign}0`) : text;
}

/** From the engines' spelling, `2025-01-31 08:00:00.25`. */
export function timestampValue(text: string): string {
  const [, day, time, places = ''] = /^(\S+) (\d{2}:\d{2}:\d{2})(?:\.(\d+))?/.exec(text) ?? [];
  if (!day) return text;
  return `${day}T${time}.${places.padEnd(6, '0').slice(0, 6).replace(/000$/, '')}Z`;
}
