import type { CloudFormationCustomResourceEvent } from 'aws-lambda';
import { deploy } from '../aws/deploy.ts';
import { deployEvent } from '../aws/events.ts';
import { functionLake, logger } from '../aws/lambda.ts';
import { messageOf } from '../errors.ts';

// CloudFormation takes an answer of 4,096 bytes at most.
const MOST_REASON_CHARACTERS = 900;

/** The custom resource that migrates a stack's tables. */
export async function handler(event: CloudFormationCustomResourceEvent): Promise<void> {
  let failure: string | undefined;
  try {
    await deploy(functionLake(), deployEvent.parse(event));
  } catch (error) {
    logger.error('The migration failed.', { error });
    // A stack must stay deletable, even once its bucket is gone.
    if (event.RequestType !== 'Delete') failure = messageOf(error).slice(0, MOST_REASON_CHARACTERS);
  }
  const { StackId, RequestId, LogicalResourceId } = event;
  // An id that never changes, so that no update is followed by a Delete.
  const PhysicalResourceId = 'PhysicalResourceId' in event ? event.PhysicalResourceId : 'tables';
  const Status = failure === undefined ? 'SUCCESS' : 'FAILED';
  const answer = { Status, Reason: failure, PhysicalResourceId, StackId, RequestId, LogicalResourceId };
  // As bytes, since text would get a content type that the signed address does not allow for.
  const response = await fetch(event.ResponseURL, { method: 'PUT', body: Buffer.from(JSON.stringify(answer)) });
  // Lambda then calls again, which is safe.
  if (!response.ok) throw new Error(`CloudFormation did not take the answer: ${response.status}.`);
}
