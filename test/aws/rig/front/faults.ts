export interface Fault {
  /**
   * - `throttle` refuses API calls.
   * - `commit-conflict` fails writes before they change anything.
   * - `more-runs` lets OPTIMIZE or VACUUM work, then fails it with MORE_RUNS_NEEDED.
   * - `slow` keeps statements RUNNING, without starting them, for `milliseconds` or until the faults are cleared.
   */
  readonly kind: 'throttle' | 'commit-conflict' | 'more-runs' | 'slow';
  /** How many calls or statements it hits; one by default. */
  readonly times?: number;
  /** A regular expression, in any case, for the statement's text or, with `throttle`, the API action. */
  readonly match?: string;
  readonly milliseconds?: number;
}

/** The faults waiting to happen in one workgroup. */
export class Faults {
  private waiting: { fault: Fault; left: number }[] = [];
  private clearing = new AbortController();

  /** Aborts at the next `clear`. */
  get cleared(): AbortSignal {
    return this.clearing.signal;
  }

  add(fault: Fault): void {
    this.waiting.push({ fault, left: fault.times ?? 1 });
  }

  clear(): void {
    this.waiting = [];
    this.clearing.abort();
    this.clearing = new AbortController();
  }

  take(kind: Fault['kind'], text: string): Fault | undefined {
    const found = this.waiting.find(
      ({ fault, left }) => left > 0 && fault.kind === kind && new RegExp(fault.match ?? '', 'i').test(text),
    );
    if (found) found.left -= 1;
    return found?.fault;
  }
}
