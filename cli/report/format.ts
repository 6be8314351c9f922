// Shared by the page and its script. Decimal text is formatted as it is, without becoming a double.

type Numeric = number | string;

function formatter(options: Intl.NumberFormatOptions): (value: Numeric) => string {
  const format = new Intl.NumberFormat('en-US', options);
  return (value) => format.format(value as number);
}

export const whole = formatter({ maximumFractionDigits: 0 });
export const exact = formatter({ maximumFractionDigits: 20 });
export const money = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const rounded = formatter({ maximumSignificantDigits: 3 });
export const percent = formatter({ style: 'percent', minimumFractionDigits: 1, maximumFractionDigits: 1 });
export const signedPercent = formatter({ style: 'percent', maximumFractionDigits: 2, signDisplay: 'exceptZero' });

const compact = formatter({ notation: 'compact', maximumSignificantDigits: 3 });
const scientific = formatter({ notation: 'scientific', maximumSignificantDigits: 3 });

/** A few characters for a number of any size: 12.3K, 4.56e21. */
export function brief(value: Numeric): string {
  return Math.abs(Number(value)) < 1e15 ? compact(value) : scientific(value).toLowerCase();
}

export function dollars(amount: number): string {
  return `$${amount === 0 || amount >= 0.1 ? money(amount) : rounded(amount)}`;
}

export function bytes(count: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(count, 1)) / 3), 4);
  return `${rounded(count / 1000 ** power)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

const UNITS = [
  ['days', 86_400, 2],
  ['h', 3600, 2],
  ['min', 60, 1],
] as const;

/** Below ten of its unit, it keeps that many decimal places. */
export function duration(seconds: number, places = 1): string {
  const [unit, size] = UNITS.find(([, size, least]) => seconds >= size * least) ?? ['s', 1];
  return `${exact((seconds / size).toFixed(seconds / size < 10 ? places : 0))} ${unit}`;
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** 5 Jan, from an ISO 8601 day or time. */
export function dayAndMonth(iso: string): string {
  return `${Number(iso.slice(8, 10))} ${MONTHS[Number(iso.slice(5, 7)) - 1]}`;
}

export const longDay = (iso: string): string => `${dayAndMonth(iso)} ${iso.slice(0, 4)}`;

export const longTime = (iso: string): string => `${longDay(iso)}, ${iso.slice(11, 16)}`;

export function period(first: string, last: string): string {
  if (first.slice(0, 10) === last.slice(0, 10)) return longDay(last);
  return `${first.slice(0, 4) === last.slice(0, 4) ? dayAndMonth(first) : longDay(first)} – ${longDay(last)}`;
}

/** Keeps one long value from swelling the page. */
export function clip(text: string, most = 120): string {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most).join('')}…` : text;
}
