import { readFileSync } from 'node:fs';
import { App } from 'aws-cdk-lib';
import { addLakeStacks } from '../../infra/stacks.ts';

export const ACCOUNT = '123456789012';
export const REGION = 'us-east-1';

/** An app with the context that `cdk synth` gives it. */
export function newApp(outdir) {
  // The CDK's own template checks take seconds to load. test/aws/templates.test.ts runs them.
  process.env.CDK_VALIDATION = 'false';
  const { context } = JSON.parse(readFileSync('cdk.json', 'utf8'));
  return new App({
    outdir,
    context: { ...context, 'aws:cdk:enable-path-metadata': true },
    treeMetadata: false,
    stackTraces: false,
  });
}

/** Synthesizes a stage into `outdir`. `prepare` may add to the app first. */
export function synthesize(config, outdir, prepare = (_app) => {}) {
  const app = newApp(outdir);
  addLakeStacks(app, { region: REGION, ...config });
  prepare(app);
  const { stacks } = app.synth();
  return { stacks, resources: resourcesOf(stacks) };
}

/** Every resource, in the order of the stacks, with names and ARNs in place of references, as a deploy would put them. */
export function resourcesOf(stacks) {
  const exports = new Map();
  return stacks.flatMap(({ stackName, template: { Resources, Outputs = {} } }) => {
    const nameOf = (id) => {
      const { Name, StateMachineName, DatabaseInput } = Resources[id].Properties ?? {};
      return StateMachineName ?? Name ?? DatabaseInput?.Name ?? `${stackName}-${id}`.toLowerCase().slice(0, 63);
    };
    const arnOf = (id) => {
      const [, service, kind] = Resources[id].Type.split('::');
      if (service === 'S3') return `arn:aws:s3:::${nameOf(id)}`;
      const owner = service === 'StepFunctions' ? 'states' : service.toLowerCase();
      const name = Resources[id].Properties?.StateMachineName ?? `${stackName}-${id}`;
      return `arn:aws:${owner}:${REGION}:${ACCOUNT}:${kind[0].toLowerCase()}${kind.slice(1)}:${name}`;
    };
    const pseudo = { 'AWS::Partition': 'aws', 'AWS::AccountId': ACCOUNT, 'AWS::Region': REGION };
    const ref = (id) => pseudo[id] ?? (/S3|Glue|Athena/.test(Resources[id].Type) ? nameOf(id) : arnOf(id));
    const intrinsics = {
      Ref: ref,
      'Fn::GetAtt': ([id]) => arnOf(id),
      'Fn::Join': ([separator, parts]) => resolve(parts).join(separator),
      'Fn::Sub': (text) => text.replace(/\$\{(.+?)\}/g, (_, id) => ref(id)),
      'Fn::ImportValue': (name) => exports.get(name),
    };
    const resolve = (value) => {
      if (Array.isArray(value)) return value.map(resolve);
      if (typeof value !== 'object' || value === null) return value;
      const [key = ''] = Object.keys(value);
      if (/^(Ref$|Fn::)/.test(key)) return intrinsics[key](value[key]);
      return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, resolve(each)]));
    };
    for (const { Export, Value } of Object.values(Outputs)) exports.set(Export?.Name, resolve(Value));
    return Object.entries(Resources).map(([id, { Type, Properties = {}, Metadata, ...rest }]) => ({
      ...rest,
      id,
      type: Type,
      /** `storage`, or a pipeline. */
      stack: stackName.split('-').at(-1),
      /** The construct's path within its stack. */
      path: Metadata?.['aws:cdk:path'].replace(/^[^/]+\/|\/(Resource|Default)$/g, ''),
      name: nameOf(id),
      arn: Type.startsWith('AWS::') ? arnOf(id) : undefined,
      properties: resolve(Properties),
    }));
  });
}

/** Every pipeline, and most of what a config can say. */
export const FULL_CONFIG = {
  stage: 'prod',
  scanLimitGb: 25,
  alarmEmail: 'data@example.com',
  logRetentionDays: 90,
  pipelines: {
    addresses: {},
    market: {
      settings: { keep1mDays: 30, keep1dDays: null },
      schedules: { refresh: 'rate(1 minute)', maintain: false },
      staleAfterHours: 2,
    },
    balances: { settings: { start: '2026-01-01' }, staleAfterHours: false },
    sales: {},
    gas: { scoring: { kafka: { clusterArn: `arn:aws:kafka:${REGION}:${ACCOUNT}:cluster/mempool/5f0c-4` } } },
  },
};
