import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { InputError, messageOf } from '../functions/errors.ts';
import { pipelines } from '../functions/pipelines/index.ts';
import { validate } from '../functions/validate.ts';
import { gasScoringSchema } from './gas-scoring.ts';
import { pipelineOptions, storageOptions } from './props.ts';

const gasOptions = pipelineOptions.extend({ scoring: gasScoringSchema.optional() });

const optionsOf = (pipeline: string): z.ZodType<z.output<typeof gasOptions>, z.input<typeof gasOptions>> =>
  pipeline === 'gas' ? gasOptions : pipelineOptions;

const configSchema = storageOptions.extend({
  /** That of the AWS profile unless stated. */
  region: z
    .string()
    .regex(/^[a-z]{2,4}(-[a-z]+)+-\d$/, 'write a region such as us-east-2')
    .optional(),
  /** The pipelines to deploy, by name. */
  pipelines: z.strictObject(Object.fromEntries(pipelines.map(({ name }) => [name, optionsOf(name).optional()]))),
});

export type LakeConfig = z.input<typeof configSchema>;

export function parseConfig(config: unknown, what: string): z.output<typeof configSchema> {
  return validate(configSchema, config, what);
}

export function readConfig(path: string): LakeConfig {
  let config: unknown;
  try {
    config = JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InputError(`${path} cannot be read as JSON: ${messageOf(error)}`);
  }
  return parseConfig(config, path);
}
