import type { Pipeline } from '../runner/pipeline.ts';
import { addresses } from './addresses/pipeline.ts';
import { balances } from './balances/pipeline.ts';
import { gas } from './gas/pipeline.ts';
import { market } from './market/pipeline.ts';
import { sales } from './sales/pipeline.ts';

export const pipelines: readonly Pipeline[] = [addresses, market, balances, sales, gas];
