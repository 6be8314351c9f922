/** Where work tells a person what it is doing: stderr on the command line, the log in Lambda. */
export interface Reporter {
  /** Something the user should know about the result. */
  note(text: string): void;
  /** Detail for whoever is looking into a run. */
  debug?(text: string): void;
  /** Names the work that `progress` measures from now on; undefined when it has ended. */
  activity?(label: string | undefined): void;
  progress?(fraction: number): void;
}

export const silentReporter: Reporter = { note: () => undefined };

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? noun : nouns}`;
}

/** The first few items, then how many more there are. */
export function listSome(items: readonly string[], most = 10): string {
  const more = items.length - most;
  return items.slice(0, most).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
