import { GetDatabasesCommand, GlueClient } from '@aws-sdk/client-glue';
import { mockClient } from 'aws-sdk-client-mock';
import { describe, expect, it, onTestFinished } from 'vitest';
import { findDeployment } from '../../cli/aws/find-deployment.ts';
import { startFirnlake } from '../support/cli.ts';

function glue() {
  const mock = mockClient(GlueClient);
  onTestFinished(() => mock.restore());
  return mock.on(GetDatabasesCommand);
}

const database = (stage) => ({ Name: stage, Parameters: { 'firnlake.deployment': JSON.stringify({ stage }) } });

describe('finding the deployment', () => {
  it('takes the only one, on whichever page it is', async () => {
    glue()
      .resolvesOnce({ DatabaseList: [{ Name: 'default' }], NextToken: 'more' })
      .resolvesOnce({ DatabaseList: [database('prod')] });
    expect(await findDeployment(undefined)).toEqual({ stage: 'prod' });
  });

  it('never guesses between stages', async () => {
    glue().resolves({ DatabaseList: [database('dev'), database('prod')] });
    expect(await findDeployment('prod')).toEqual({ stage: 'prod' });
    await expect(findDeployment(undefined)).rejects.toThrow(
      'several stages in us-east-1. Choose with --stage from: dev, prod.',
    );
    await expect(findDeployment('test')).rejects.toThrow('no stage test in us-east-1');
  });

  it('says how to deploy when nothing is', async () => {
    glue().resolves({ DatabaseList: [] });
    await expect(findDeployment('dev')).rejects.toThrow('not deployed in us-east-1. Run `npx cdk deploy --all`');
  });

  it('says how to sign in again', async () => {
    glue().rejects({ name: 'ExpiredTokenException' });
    await expect(findDeployment('dev')).rejects.toThrow(/expired. Run `aws sso login`/);
  });

  it.each([
    [
      { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined },
      'No AWS credentials were found. Run `aws sso login`',
    ],
    [{ AWS_REGION: undefined }, 'No AWS region is set. Set AWS_REGION'],
  ])('gives one line for %o', async (missing, remedy) => {
    const env = { AWS_ENDPOINT_URL: 'http://127.0.0.1:9', AWS_EC2_METADATA_DISABLED: 'true', ...missing };
    const { code, stderr } = await startFirnlake(['--aws', 'runs'], { env }).ended;
    expect([code, stderr.split('\n')]).toEqual([1, [expect.stringContaining(`firnlake: ${remedy}`), '']]);
  });
});
