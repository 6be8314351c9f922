import type { Pipeline } from '../runner/pipeline.ts';

export const pipelines: readonly Pipeline[] = [];
