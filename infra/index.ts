export type { LakeConfig } from './config.ts';
export { GasScoring, type GasScoringProps } from './gas-scoring.ts';
export { LakePipeline, type LakePipelineProps } from './lake-pipeline.ts';
export { LakeStorage, type LakeStorageProps } from './lake-storage.ts';
export { addLakeStacks } from './stacks.ts';
