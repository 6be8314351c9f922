import type { Row } from '../../functions/engine/values.ts';
import type { EngineContext, Pipeline } from '../../functions/runner/pipeline.ts';
import type { LoadRequest } from '../target.ts';

/** What a pipeline's part of the demo works with. */
export interface Demo {
  /** An empty folder for its generated files, which stay for the user to look at. */
  readonly folder: string;
  /** Set for the smoke test of a deployment, where each statement takes seconds: load a batch or two, no more. */
  readonly isBrief: boolean;
  load(pipeline: Pipeline, request: LoadRequest): Promise<Row[]>;
  reading<Settings>(pipeline: Pipeline<Settings>): Promise<EngineContext<Settings>>;
  say(text: string): void;
  show(rows: readonly object[]): Promise<void>;
}

export interface DemoOutcome {
  /** A few figures, for --format json. */
  readonly summary: Row;
  /** Command lines worth trying next, without the leading `firnlake`. */
  readonly next: readonly string[];
}

/** Generates seeded samples, loads them and shows a result. Throws if the result is not what the samples imply. */
export type DemoPart = (demo: Demo) => Promise<DemoOutcome>;
