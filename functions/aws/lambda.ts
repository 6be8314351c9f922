import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics } from '@aws-lambda-powertools/metrics';
import { pipelines } from '../pipelines/index.ts';
import type { Reporter } from '../reporter.ts';
import type { Pipeline } from '../runner/pipeline.ts';
import type { Deployment, MetricName } from './deployment.ts';
import { type AwsLake, awsLake } from './lake.ts';

// Both are set up by the POWERTOOLS_ variables that LakeFunction gives.
export const logger = new Logger();
export const metrics = new Metrics();

export function fromEnvironment(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`The function's environment lacks ${name}.`);
  return value;
}

export const deployment = (): Deployment => JSON.parse(fromEnvironment('FIRNLAKE_DEPLOYMENT')) as Deployment;

const reporter: Reporter = { note: (text) => logger.info(text), debug: (text) => logger.debug(text) };

// Kept between invocations, with their connections.
const lakes = new Map<boolean, AwsLake>();

/** The function's lake, with the one pipeline that it serves or, for the storage stack's function, with none. */
export function functionLake(isDemo = false): AwsLake {
  const served = pipelines.filter(({ name }) => name === process.env.FIRNLAKE_PIPELINE);
  const address = isDemo ? deployment().demoLake : deployment().lake;
  const lake = lakes.get(isDemo) ?? awsLake(address, served, reporter);
  lakes.set(isDemo, lake);
  return lake;
}

export function lambdaLake(isDemo = false): { readonly lake: AwsLake; readonly pipeline: Pipeline } {
  const lake = functionLake(isDemo);
  const [pipeline] = lake.pipelines;
  if (!pipeline) throw new Error(`There is no pipeline named ${process.env.FIRNLAKE_PIPELINE}.`);
  return { lake, pipeline };
}

export type Measures = Partial<Record<MetricName, number>>;

export function publish(measures: Measures): void {
  for (const [name, value] of Object.entries(measures)) {
    metrics.addMetric(name, name === 'BytesScanned' ? 'Bytes' : 'Count', value);
  }
  if (metrics.hasStoredMetrics()) metrics.publishStoredMetrics();
}
