import { type Database, GlueClient, paginateGetDatabases } from '@aws-sdk/client-glue';
import { DEPLOYMENT_PARAMETER, type Deployment } from '../../functions/aws/deployment.ts';
import { FirnlakeError, InputError, messageOf } from '../../functions/errors.ts';
import { afterRetries, TIMEOUTS } from '../../functions/store/aws-calls.ts';

const SIGN_IN = 'Run `aws sso login` or `aws configure`, or set AWS_PROFILE.';

/** The deployment of this stage in the profile's account and region; with no stage, the only one there. */
export async function findDeployment(stage: string | undefined): Promise<Deployment> {
  const client = new GlueClient({ requestHandler: TIMEOUTS });
  const region = await client.config.region().catch(() => {
    throw new FirnlakeError('No AWS region is set. Set AWS_REGION, or run `aws configure`.');
  });
  const deployments = (await databases(client)).flatMap(({ Parameters }) => {
    const described = Parameters?.[DEPLOYMENT_PARAMETER];
    return described ? [JSON.parse(described) as Deployment] : [];
  });
  const [found, another] = deployments.filter((deployment) => deployment.stage === (stage ?? deployment.stage));
  if (found && !another) return found;

  const stages = deployments.map((deployment) => deployment.stage).join(', ');
  if (!stages)
    throw new FirnlakeError(`firnlake is not deployed in ${region}. Run \`npx cdk deploy --all\`, or set AWS_REGION.`);
  const fault = found ? 'There are several stages' : `There is no stage ${stage}`;
  throw new InputError(`${fault} in ${region}. Choose with --stage from: ${stages}.`);
}

async function databases(client: GlueClient): Promise<Database[]> {
  const found: Database[] = [];
  try {
    for await (const page of paginateGetDatabases({ client }, {})) found.push(...(page.DatabaseList ?? []));
    return found;
  } catch (error) {
    throw withRemedy(error);
  }
}

/** The first call to AWS is where a missing sign-in shows. */
function withRemedy(error: unknown): unknown {
  const name = error instanceof Error ? error.name : '';
  const failure = (message: string): Error => new FirnlakeError(message, { cause: error });
  if (/^(Credentials|Token)ProviderError$/.test(name)) return failure(`No AWS credentials were found. ${SIGN_IN}`);
  if (/ExpiredToken|UnrecognizedClient|InvalidSignature/.test(name)) {
    return failure(`AWS does not accept these credentials; they may have expired. ${SIGN_IN}`);
  }
  if (name === 'AccessDeniedException') return failure(`Finding the lake needs glue:GetDatabases. ${messageOf(error)}`);
  return afterRetries('Glue', error);
}
