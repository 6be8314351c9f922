import { AthenaDatabase } from '../engine/athena/database.ts';
import type { Reporter } from '../reporter.ts';
import type { Lake } from '../runner/lake.ts';
import type { Pipeline } from '../runner/pipeline.ts';
import { S3Store } from '../store/s3.ts';
import type { LakeAddress } from './deployment.ts';
import { Executions } from './executions.ts';

export interface AwsLake extends Lake {
  readonly store: S3Store;
  readonly executions: Executions;
}

export function awsLake(
  { bucket, database, workGroup }: LakeAddress,
  pipelines: readonly Pipeline[],
  reporter: Reporter,
): AwsLake {
  const store = new S3Store(bucket);
  return {
    store,
    database: new AthenaDatabase({ database, workGroup, store }),
    executions: new Executions(),
    pipelines,
    reporter,
    now: () => new Date(),
  };
}
