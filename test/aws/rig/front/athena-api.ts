import { setTimeout as sleep } from 'node:timers/promises';
import type * as Athena from '@aws-sdk/client-athena';
import { ApiError, invalidRequest, malformed } from './errors.ts';
import { type Backends, Execution } from './execution.ts';
import { Faults } from './faults.ts';
import { planStatement } from './plan.ts';
import { resultPage } from './results.ts';

const LEAST_SCAN_CAP = 10_000_000;
const LONG_POLL_MILLISECONDS = 2000;

interface WorkGroup {
  readonly configuration: Athena.WorkGroupConfiguration;
  readonly faults: Faults;
  readonly executions: Execution[];
}

/** The Athena actions that the rig serves, each a method named after it. */
export class AthenaApi {
  private readonly workGroups = new Map<string, WorkGroup>();
  private readonly executions = new Map<string, Execution>();
  private readonly tokens = new Map<string, { parameters: string; execution: Execution }>();

  constructor(private readonly backends: Backends) {}

  async call(action: string, input, caller: string): Promise<unknown> {
    if (!/^[A-Z]/.test(action) || !(action in this)) throw invalidRequest(`The rig does not serve ${action}`);
    const workGroup = input.WorkGroup ?? this.executions.get(input.QueryExecutionId)?.submission.workGroup;
    if (this.workGroups.get(workGroup)?.faults.take('throttle', action)) {
      const type = action === 'StartQueryExecution' ? 'TooManyRequestsException' : 'ThrottlingException';
      throw new ApiError(type, 'THROTTLED', 'Rate exceeded');
    }
    return (await this[action](input, caller)) ?? {};
  }

  workGroup(name: string): WorkGroup {
    const found = this.workGroups.get(name);
    if (!found) throw invalidRequest(`WorkGroup ${name} is not found.`);
    return found;
  }

  CreateWorkGroup({ Name, Configuration: configuration = {} }: Athena.CreateWorkGroupInput): void {
    if (this.workGroups.has(Name)) throw invalidRequest('WorkGroup is already created');
    if (configuration.BytesScannedCutoffPerQuery < LEAST_SCAN_CAP) {
      throw invalidRequest(`bytesScannedCutoffPerQuery must be greater than or equal to ${LEAST_SCAN_CAP}`);
    }
    this.workGroups.set(Name, { configuration, faults: new Faults(), executions: [] });
  }

  GetWorkGroup({ WorkGroup: Name }: Athena.GetWorkGroupInput) {
    return { WorkGroup: { Name, State: 'ENABLED', Configuration: this.workGroup(Name).configuration } };
  }

  async StartQueryExecution(input: Athena.StartQueryExecutionInput, caller: string) {
    const { ClientRequestToken: token = '', QueryString: sql, WorkGroup: workGroup = 'primary' } = input;
    if (token.length < 32 || token.length > 128) throw invalidRequest('clientRequestToken takes 32 to 128 characters');
    if (input.ExecutionParameters) throw invalidRequest('The rig does not serve ExecutionParameters');
    // A token brings its execution back in any state, and from any workgroup.
    const parameters = JSON.stringify([sql, input.QueryExecutionContext, input.ResultConfiguration?.OutputLocation]);
    const known = this.tokens.get(token);
    if (known && known.parameters !== parameters) {
      throw invalidRequest('Idempotent parameters do not match', 'IDEMPOTENT_PARAMETER_MISMATCH');
    }
    const execution = known?.execution ?? this.submit(input, workGroup, caller);
    this.tokens.set(token, { parameters, execution });
    await execution.parsed;
    if (execution.failure?.errorName === 'SYNTAX_ERROR') throw malformed(execution.failure.message);
    return { QueryExecutionId: execution.id };
  }

  /** Waits a little for the end, which spares small statements the client's polling interval. */
  async GetQueryExecution({ QueryExecutionId }: Athena.GetQueryExecutionInput) {
    const execution = this.execution(QueryExecutionId);
    if (!execution.isHeld) await Promise.race([execution.ended, sleep(LONG_POLL_MILLISECONDS, null, { ref: false })]);
    return { QueryExecution: execution.describe() };
  }

  GetQueryResults({ QueryExecutionId, NextToken, MaxResults }: Athena.GetQueryResultsInput) {
    const { result, state } = this.execution(QueryExecutionId);
    if (!result) throw invalidRequest(`Query has no results. Current state: ${state}`, 'INVALID_QUERY_EXECUTION_STATE');
    return resultPage(result, NextToken, MaxResults);
  }

  StopQueryExecution({ QueryExecutionId }: Athena.StopQueryExecutionInput): void {
    this.execution(QueryExecutionId).cancel();
  }

  private submit(input: Athena.StartQueryExecutionInput, workGroup: string, caller: string): Execution {
    const { configuration, faults, executions } = this.workGroup(workGroup);
    const ours = configuration.ResultConfiguration?.OutputLocation;
    const theirs = input.ResultConfiguration?.OutputLocation;
    const output = configuration.EnforceWorkGroupConfiguration ? (ours ?? theirs) : (theirs ?? ours);
    if (!output) throw invalidRequest('No output location provided.');
    const sql = input.QueryString ?? '';
    const database = input.QueryExecutionContext?.Database ?? 'default';
    const submission = {
      sql,
      plan: planStatement(sql, database),
      database,
      workGroup,
      outputPrefix: output.replace(/\/?$/, '/'),
      scanCap: configuration.BytesScannedCutoffPerQuery ?? Number.POSITIVE_INFINITY,
      caller,
    };
    const execution = new Execution(submission, this.backends, faults);
    this.executions.set(execution.id, execution);
    executions.push(execution);
    return execution;
  }

  private execution(id: string): Execution {
    const found = this.executions.get(id);
    if (!found) throw invalidRequest(`QueryExecution ${id} was not found`, 'QUERY_EXECUTION_NOT_FOUND');
    return found;
  }
}
