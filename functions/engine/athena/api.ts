import {
  type AthenaClient,
  GetQueryExecutionCommand,
  GetQueryResultsCommand,
  type GetQueryResultsOutput,
  StartQueryExecutionCommand,
  StopQueryExecutionCommand,
} from '@aws-sdk/client-athena';
import { pause, withBackoff } from './backoff.ts';
import { type Execution, executionFrom } from './execution.ts';

const SHORTEST_POLL_MILLISECONDS = 100;
const LONGEST_POLL_MILLISECONDS = 2000;

/** Submitting the same token again gives the same execution, so every call here is safe to repeat. */
export interface Submission {
  readonly token: string;
  readonly text: string;
}

export interface Patience {
  readonly waitUntil?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Athena's calls, for one database and workgroup. */
export class AthenaApi {
  constructor(
    private readonly client: AthenaClient,
    private readonly database: string,
    private readonly workGroup: string,
  ) {}

  async start({ token, text }: Submission): Promise<string> {
    const command = new StartQueryExecutionCommand({
      QueryString: text,
      ClientRequestToken: token,
      WorkGroup: this.workGroup,
      QueryExecutionContext: { Catalog: 'AwsDataCatalog', Database: this.database },
    });
    return (await withBackoff('Athena', () => this.client.send(command))).QueryExecutionId ?? '';
  }

  /** The execution once it has ended, or as it stands when patience runs out. */
  async wait(id: string, { waitUntil = Number.POSITIVE_INFINITY, signal }: Patience = {}): Promise<Execution> {
    const command = new GetQueryExecutionCommand({ QueryExecutionId: id });
    for (;;) {
      const execution = executionFrom((await withBackoff('Athena', () => this.client.send(command))).QueryExecution);
      if (execution.hasEnded || signal?.aborted || Date.now() >= waitUntil) return execution;
      // Polling in proportion to its age adds at most a fifth to a statement's time.
      const interval = Math.max(execution.milliseconds / 5, SHORTEST_POLL_MILLISECONDS);
      await pause(Math.min(interval, LONGEST_POLL_MILLISECONDS, waitUntil - Date.now()), signal);
    }
  }

  /** The execution once it has ended, which may be in success: a commit can outrun the request to stop. */
  async cancel(id: string): Promise<Execution> {
    const command = new StopQueryExecutionCommand({ QueryExecutionId: id });
    await withBackoff('Athena', () => this.client.send(command));
    return this.wait(id);
  }

  resultPage(
    id: string,
    page: { NextToken?: string | undefined; MaxResults?: number },
  ): Promise<GetQueryResultsOutput> {
    const command = new GetQueryResultsCommand({ QueryExecutionId: id, ...page });
    return withBackoff('Athena', () => this.client.send(command));
  }
}

/** Athena's answer to SQL it cannot parse and to an execution id it has forgotten, among others. */
export function isRefusal(error: unknown): error is Error {
  return error instanceof Error && error.name === 'InvalidRequestException';
}
