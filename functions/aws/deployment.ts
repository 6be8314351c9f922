// What the CDK constructs, the Lambda functions and the command line must agree on. No SDK is loaded here.

export interface LakeAddress {
  readonly bucket: string;
  readonly database: string;
  readonly workGroup: string;
}

/** One stage. Its functions serve two lakes: the real one, and an empty twin for `firnlake --aws demo`. */
export interface Deployment {
  readonly stage: string;
  readonly lake: LakeAddress;
  readonly demoLake: LakeAddress;
}

/** The parameter of the Glue database that holds its Deployment as JSON, by which the command line finds it. */
export const DEPLOYMENT_PARAMETER = 'firnlake.deployment';

/** Holds a DeployedPipeline for each pipeline stack that exists. */
export const DEPLOYED_PREFIX = 'deployed/';

export const deployedKey = (pipeline: string): string => `${DEPLOYED_PREFIX}${pipeline}.json`;

export interface DeployedPipeline {
  readonly stateMachineArn: string;
}

/** Where the command line puts the files that its manifests name. */
export const UPLOADS_PREFIX = 'uploads/';

export const RESULTS_PREFIX = 'athena-results/';

export const metricNamespace = (stage: string): string => `firnlake/${stage}`;

/** Each has the dimension `service`, which is the pipeline. */
export type MetricName =
  'RowsAccepted' | 'RowsRejected' | 'BytesScanned' | 'RefusedBatches' | 'FailedAudits' | 'HoursSinceLoad';
