import { addDays, daysFrom } from '../../functions/days.ts';
import type { EngineContext } from '../../functions/runner/pipeline.ts';
import type { Content } from './html.ts';
import type { Figure } from './parts.ts';

/** A pipeline's part of the page. */
export interface Section {
  readonly title: string;
  readonly description: string;
  /** What an empty section tells the reader to run, without the leading `firnlake`. */
  readonly firstCommand: string;
  /** Undefined if there is nothing to show. Whatever it tells the reporter appears as a note under the section. */
  read(context: EngineContext): Promise<Findings | undefined>;
}

export interface Findings {
  /** The one figure for the top of the page. */
  readonly headline: Figure;
  readonly cards: Content;
}

/** The days from `first` to `last`, or the latest `most` of them. */
export function lastDays(first: string, last: string, most: number): string[] {
  const earliest = addDays(last, 1 - most);
  return daysFrom(first > earliest ? first : earliest, last);
}
