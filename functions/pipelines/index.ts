import type { Pipeline } from '../runner/pipeline.ts';
import { addresses } from './addresses/pipeline.ts';

export const pipelines: readonly Pipeline[] = [addresses];
