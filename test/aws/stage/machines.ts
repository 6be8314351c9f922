import { StateMachine } from 'aws-local-stepfunctions';

// The interpreter uses this, which Node 20 lacks.
Promise.withResolvers ??= () => {
  const resolvers = {};
  resolvers.promise = new Promise((resolve, reject) => Object.assign(resolvers, { resolve, reject }));
  return resolvers;
};

const MOST_PAYLOAD_BYTES = 262_144;
const PAUSE_MILLISECONDS = 100;

const fault = (__type) => ({ status: 400, body: JSON.stringify({ __type, message: __type }) });
const success = (output) => ({ status: 200, body: JSON.stringify(output) });

/** Step Functions, as far as the lake uses it, over the synthesized definitions. Waits and retries are cut short. */
export class Machines {
  /** Oldest first, each as { arn, pipeline, input, status, states, error, ended }. */
  executions = [];

  /** `invoke(roleArn, functionArn, event)` runs a task. */
  constructor(
    private readonly resources,
    private readonly invoke,
  ) {}

  answer(action, { stateMachineArn, name, input, executionArn }) {
    const arn = executionArn ?? `${stateMachineArn.replace(':stateMachine:', ':execution:')}:${name}`;
    const execution = this.executions.find((each) => each.arn === arn);
    if (action === 'StartExecution') {
      const machine = this.resources.find((resource) => resource.arn === stateMachineArn);
      if (!machine) return fault('StateMachineDoesNotExist');
      if (!/^[\w-]{1,80}$/.test(name)) return fault('InvalidName');
      if (execution) return fault('ExecutionAlreadyExists');
      this.start(machine, arn, JSON.parse(input));
      return success({ executionArn: arn, startDate: Date.now() / 1000 });
    }
    if (!execution) return fault('ExecutionDoesNotExist');
    if (action === 'StopExecution') execution.abort();
    return success({ executionArn: arn, status: execution.status });
  }

  start({ stack, properties }, arn, input) {
    const definition = JSON.parse(properties.DefinitionString);
    const named = (type, value) =>
      Object.fromEntries(
        Object.entries(definition.States)
          .filter(([, state]) => state.Type === type)
          .map(([name, state]) => [name, value(state)]),
      );
    const task =
      ({ Resource }) =>
      async (event) => {
        if (JSON.stringify(event).length > MOST_PAYLOAD_BYTES) throw new Error('States.DataLimitExceeded');
        // A stopped execution neither retries nor catches, but the interpreter would.
        return execution.status === 'RUNNING' ? this.invoke(properties.RoleArn, Resource, event) : {};
      };
    const overrides = {
      taskResourceLocalHandlers: named('Task', task),
      retryIntervalOverrides: named('Task', () => PAUSE_MILLISECONDS),
      waitTimeOverrides: named('Wait', () => PAUSE_MILLISECONDS),
    };
    const execution = { arn, pipeline: stack, input, status: 'RUNNING', states: [] };
    const run = new StateMachine(definition).run(input, { overrides, context: { Execution: { Id: arn } } });
    const end = (status, error) => {
      if (execution.status === 'RUNNING') Object.assign(execution, { status, error });
    };
    execution.abort = () => {
      end('ABORTED');
      run.abort();
    };
    const follow = async () => {
      for await (const { type, state } of run.eventLogs) if (type === 'StateEntered') execution.states.push(state.name);
    };
    const ending = run.result.then(
      () => end('SUCCEEDED'),
      (error) => end('FAILED', error.message),
    );
    execution.ended = Promise.all([ending, follow()]);
    this.executions.push(execution);
    return execution;
  }
}
