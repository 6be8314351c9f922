import { App } from 'aws-cdk-lib';
import { InputError } from '../functions/errors.ts';
import { readConfig } from './config.ts';
import { addLakeStacks } from './stacks.ts';

const app = new App();
try {
  const config = readConfig(app.node.tryGetContext('config') ?? 'firnlake.config.json');
  addLakeStacks(app, { ...config, stage: app.node.tryGetContext('stage') ?? config.stage });
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(`firnlake: ${error.message}`);
  process.exit(error.exitCode);
}
