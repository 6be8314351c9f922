import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { afterAll, describe, expect, it } from 'vitest';
import { pipelines } from '../../functions/pipelines/index.ts';
import { isAllowed, statementsOf } from './policies.ts';
import { ACCOUNT, FULL_CONFIG, REGION, synthesize } from './synthesize.ts';

const outdir = mkdtempSync(join(tmpdir(), 'firnlake-test-'));
afterAll(() => rmSync(outdir, { recursive: true }));

// A finding of cdk-nag that no construct has acknowledged, with its reason, makes this throw.
const { stacks, resources } = synthesize(FULL_CONFIG, outdir, (app) =>
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app)),
);

function all(type, stack) {
  const found = resources.filter((each) => each.type === `AWS::${type}` && each.stack === (stack ?? each.stack));
  expect(found, type).not.toEqual([]);
  return found;
}

const at = (stack, path) => resources.find((each) => each.stack === stack && each.path === path);
const may = (lambda, action, resource) => isAllowed(statementsOf(resources, lambda.properties.Role), action, resource);
const bucket = at('storage', 'Lake/Bucket');
const tableArn = (name) => `arn:aws:glue:${REGION}:${ACCOUNT}:table/firnlake_prod/${name}`;
const relationsOf = (pipeline) => pipeline.relations(pipeline.settings.parse({}));
const tablesOf = (pipeline) => relationsOf(pipeline).filter(({ kind }) => kind === 'table');

describe('the storage stack', () => {
  it('cannot be destroyed by accident, and leaves the lake behind when it is', () => {
    expect(stacks.filter((stack) => stack.terminationProtection).map(({ stackName }) => stackName)).toEqual([
      'firnlake-prod-storage',
    ]);
    for (const path of ['Lake/Bucket', 'Lake/Database', 'Lake/WorkGroup']) {
      expect(at('storage', path)).toMatchObject({
        DeletionPolicy: 'RetainExceptOnCreate',
        UpdateReplacePolicy: 'Retain',
      });
    }
    expect(resources.filter(({ type }) => type === 'AWS::Glue::Table')).toEqual([]);
  });

  it('has only versioned, encrypted, private buckets', () => {
    for (const { properties } of all('S3::Bucket')) {
      expect(properties.VersioningConfiguration.Status).toBe('Enabled');
      expect(properties.BucketEncryption.ServerSideEncryptionConfiguration).toHaveLength(1);
      expect(Object.values(properties.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
    }
  });

  it("expires none of a user's files, and nothing current that a run needs", () => {
    const rules = bucket.properties.LifecycleConfiguration.Rules;
    const hit = (key, field) => rules.some((rule) => key.startsWith(rule.Prefix ?? '') && rule[field]);
    const users = ['inbox', 'archive', 'refused', 'parked', 'uploads', 'my-own'].map(
      (prefix) => `${prefix}/sales/a.csv`,
    );
    const needed = ['tables', 'staging', 'work', 'state', 'runs', 'settings', 'reports', 'models'].map(
      (each) => `${each}/a`,
    );
    expect([...users, ...needed, 'lake.json'].filter((key) => hit(key, 'ExpirationInDays'))).toEqual([]);
    expect(users.filter((key) => hit(key, 'NoncurrentVersionExpiration'))).toEqual([]);
    expect(hit('athena-results/a.csv', 'ExpirationInDays')).toBe(true);
    expect(hit('state/market/lease.json', 'NoncurrentVersionExpiration')).toBe(true);
  });

  it('enforces the scan cap of the config', () => {
    for (const { properties } of all('Athena::WorkGroup')) {
      expect(properties.WorkGroupConfiguration).toMatchObject({
        EnforceWorkGroupConfiguration: true,
        BytesScannedCutoffPerQuery: 25e9,
      });
    }
  });
});

describe('every stack', () => {
  it('puts the stage in each name that it chooses, so that two stages can share an account', () => {
    const chosen = /^(Name|(Function|Role|Queue|Topic|Bucket|LogGroup|StateMachine|Alarm|Dashboard|Layer)Name)$/;
    const names = resources
      .filter(({ type }) => !/NamedQuery|Permission|EventInvokeConfig|EventSourceMapping/.test(type))
      .flatMap(({ properties }) => Object.entries(properties.DatabaseInput ?? properties))
      .flatMap(([key, name]) => (chosen.test(key) ? name : []));
    expect(names.length).toBeGreaterThan(30);
    expect(names.filter((name) => !/^firnlake[-_]prod($|[-_])/.test(name))).toEqual([]);
  });

  it('refuses connections without TLS to every bucket, queue and topic', () => {
    const guarded = resources
      .flatMap(({ properties }) => properties.PolicyDocument?.Statement ?? [])
      .filter(({ Effect, Condition }) => Effect === 'Deny' && Condition.Bool?.['aws:SecureTransport'] === 'false')
      .flatMap(({ Resource }) => Resource);
    for (const { arn } of [...all('S3::Bucket'), ...all('SQS::Queue'), ...all('SNS::Topic')])
      expect(guarded).toContain(arn);
  });

  it('runs Node 24, logs for the configured time, and stays within the size that Lambda allows', () => {
    const bytesOf = ({ S3Key }) => {
      const folder = join(outdir, `asset.${S3Key.replace('.zip', '')}`);
      return readdirSync(folder, { recursive: true }).reduce((sum, file) => sum + statSync(join(folder, file)).size, 0);
    };
    for (const { properties } of all('Lambda::Function')) {
      const logGroup = resources.find(({ arn }) => arn === properties.LoggingConfig.LogGroup);
      expect([properties.Runtime, logGroup.properties.RetentionInDays]).toEqual(['nodejs24.x', 90]);
    }
    const layer = at('sales', 'FirnlakeDuckDb');
    const intake = at('sales', 'Pipeline/Intake').properties;
    expect(intake).toMatchObject({
      Layers: [layer.arn],
      MemorySize: 10_240,
      EphemeralStorage: { Size: 10_240 },
      Timeout: 900,
    });
    expect(bytesOf(layer.properties.Content)).toBeGreaterThan(30e6);
    expect(bytesOf(layer.properties.Content) + bytesOf(intake.Code)).toBeLessThan(250e6);
  });

  it('grants no wildcard action, and no wildcard resource but for network interfaces', () => {
    for (const { arn, properties } of all('IAM::Role')) {
      expect(properties.ManagedPolicyArns).toBeUndefined();
      for (const { actions, resources: targets } of statementsOf(resources, arn)) {
        expect(actions.filter((action) => action.includes('*'))).toEqual([]);
        if (targets.includes('*')) expect(actions.filter((action) => !action.startsWith('ec2:'))).toEqual([]);
      }
    }
  });

  it('lets no function drop a table or destroy a version outside its inbox', () => {
    const tables = [...pipelines.flatMap(tablesOf).map(({ name }) => name), 'rejected_rows', 'rejected_values'];
    const kept = ['tables/bal_latest/a', 'archive/addresses/a', 'refused/addresses/a', 'uploads/addresses/a'];
    for (const lambda of all('Lambda::Function')) {
      expect(tables.filter((name) => may(lambda, 'glue:DeleteTable', tableArn(name)))).toEqual([]);
      expect(kept.filter((key) => may(lambda, 's3:DeleteObjectVersion', `${bucket.arn}/${key}`))).toEqual([]);
    }
  });

  it('sends every alarm to the configured address, and documents it', () => {
    const [{ properties: subscription }] = all('SNS::Subscription');
    const manual = readFileSync('docs/operations.md', 'utf8');
    expect(subscription.Endpoint).toBe('data@example.com');
    for (const { properties, stack } of all('CloudWatch::Alarm')) {
      expect(properties.AlarmActions).toEqual([subscription.TopicArn]);
      expect(manual).toContain(properties.AlarmName.replace(`firnlake-prod-${stack}-`, ''));
    }
  });
});

describe.each(pipelines)('the $name stack', (pipeline) => {
  const { name } = pipeline;
  const [intake, step, wake] = ['Intake', 'Step', 'Wake'].map((id) => at(name, `Pipeline/${id}`));

  it("writes its own tables and no other pipeline's, and only from the step function", () => {
    for (const owner of pipelines) {
      for (const table of tablesOf(owner)) {
        const writers = [intake, step, wake].filter(
          (lambda) =>
            may(lambda, 'glue:UpdateTable', tableArn(table.name)) ||
            may(lambda, 's3:PutObject', `${bucket.arn}/tables/${table.name}/data/a`),
        );
        expect(writers.map(({ path }) => path)).toEqual(owner === pipeline ? ['Pipeline/Step'] : []);
      }
    }
  });

  it('retries passing faults with jitter, and records every other', () => {
    const { States } = JSON.parse(all('StepFunctions::StateMachine', name)[0].properties.DefinitionString);
    const tasks = Object.entries(States).filter(([, { Type }]) => Type === 'Task');
    expect(tasks.filter(([, { Resource }]) => Resource === intake.arn).map(([state]) => state)).toEqual(['Intake']);
    for (const [state, { Retry, Catch }] of tasks) {
      expect(Retry.map(({ JitterStrategy }) => JitterStrategy)).toEqual(['FULL', 'FULL']);
      const ours = Retry.flatMap(({ ErrorEquals }) => ErrorEquals).filter(
        (error) => !/^(Lambda|Sandbox|Runtime)\./.test(error),
      );
      expect(ours).toEqual(['TransientError']);
      if (state === 'Record failure' || state === 'Look for more work') continue;
      expect(Catch).toMatchObject([{ ErrorEquals: ['States.ALL'], Next: 'Record failure' }]);
    }
  });

  it('keeps every event that could not wake it', () => {
    const [queue] = all('SQS::Queue', name);
    const targets = [
      ...all('Events::Rule', name).flatMap(({ properties }) => properties.Targets),
      ...all('Scheduler::Schedule', name).map(({ properties }) => properties.Target),
    ];
    for (const target of targets) expect(target).toMatchObject({ Arn: wake.arn, DeadLetterConfig: { Arn: queue.arn } });
    expect(all('Lambda::EventInvokeConfig', name)[0].properties.DestinationConfig.OnFailure.Destination).toBe(
      queue.arn,
    );
  });

  it('migrates before any of its functions changes', () => {
    for (const lambda of [intake, step, wake])
      expect(lambda.DependsOn).toContain(at(name, 'Pipeline/Tables/Resource').id);
  });

  it('saves each of its query files', () => {
    const saved = all('Athena::NamedQuery', name).map(({ properties }) => properties);
    expect(saved).toHaveLength(readdirSync(`sql/${name}/queries`).length);
    expect(saved.filter(({ QueryString, Description }) => QueryString.includes('{{') || !Description)).toEqual([]);
  });
});

describe('the config', () => {
  const schedulesOf = (stack) =>
    Object.fromEntries(
      all('Scheduler::Schedule', stack).map(({ name, properties }) => [
        name.split('-').at(-1),
        properties.ScheduleExpression,
      ]),
    );

  it('replaces and turns off schedules', () => {
    expect(schedulesOf('market')).toEqual({ refresh: 'rate(1 minute)', sweep: 'rate(15 minutes)' });
    expect(Object.keys(schedulesOf('sales'))).toEqual(['sweep', 'maintain']);
  });

  it('sets when tables count as stale', () => {
    const thresholdOf = (stack) => at(stack, 'Pipeline/stale-tables')?.properties.Threshold;
    expect(['addresses', 'market', 'sales', 'balances'].map(thresholdOf)).toEqual([48, 2, undefined, undefined]);
  });

  it('passes settings on with their types', () => {
    expect(JSON.parse(at('market', 'Pipeline/Tables/Resource').properties.Settings)).toEqual({
      keep1mDays: 30,
      keep1dDays: null,
    });
  });

  it('lets balances read the public bucket, and warns that it lies in another region', () => {
    const source = 'arn:aws:s3:::aws-public-blockchain/v1.0/eth/token_transfers/date=2026-01-01/a.parquet';
    expect(pipelines.filter(({ name }) => may(at(name, 'Pipeline/Step'), 's3:GetObject', source))).toMatchObject([
      { name: 'balances' },
    ]);
    const warnings = stacks.flatMap(({ messages }) => messages).filter(({ level }) => level === 'warning');
    expect(warnings.map(({ entry }) => entry.data)).toEqual([
      expect.stringMatching(/is in us-east-2, and this stack is in us-east-1/),
    ]);
  });
});
