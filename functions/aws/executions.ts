import { DescribeExecutionCommand, SFNClient, StartExecutionCommand, StopExecutionCommand } from '@aws-sdk/client-sfn';
import { afterRetries, mayPass, TIMEOUTS } from '../store/aws-calls.ts';

const isNamed = (error: unknown, name: string): boolean => error instanceof Error && error.name === name;

/** The Step Functions executions that carry runs out. */
export class Executions {
  private readonly client = new SFNClient({ requestHandler: TIMEOUTS });

  /** Gives the ARN of the execution with this name, whether this call started it or an earlier one. */
  async start(stateMachineArn: string, name: string, input: object): Promise<string> {
    try {
      await this.client.send(new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(input) }));
    } catch (error) {
      if (!isNamed(error, 'ExecutionAlreadyExists')) throw afterRetries('Step Functions', error);
    }
    return `${stateMachineArn.replace(':stateMachine:', ':execution:')}:${name}`;
  }

  /** True unless it is known to have ended. A burst of drops can exhaust the quota of this call. */
  async isRunning(executionArn: string): Promise<boolean> {
    try {
      return (await this.client.send(new DescribeExecutionCommand({ executionArn }))).status === 'RUNNING';
    } catch (error) {
      if (isNamed(error, 'ExecutionDoesNotExist')) return false;
      if (mayPass(error)) return true;
      throw error;
    }
  }

  async stop(executionArn: string): Promise<void> {
    try {
      await this.client.send(new StopExecutionCommand({ executionArn, cause: 'firnlake stop' }));
    } catch (error) {
      if (!isNamed(error, 'ExecutionDoesNotExist')) throw afterRetries('Step Functions', error);
    }
  }
}
