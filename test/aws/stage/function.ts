import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const RUNTIME = fileURLToPath(new URL('runtime.mjs', import.meta.url));

/** A synthesized Lambda function. Each environment is a process that sees only its assets and its variables. */
export class StageFunction {
  /** The lines that it has printed. */
  log = [];
  /** How long each invocation took. */
  milliseconds = [];
  /** Added to its variables from the next cold start on. */
  moreVariables = {};
  private readonly idle = [];
  private readonly busy = new Set();

  constructor(
    readonly resource,
    private readonly resources,
    private readonly assembly,
    private readonly endpoints,
  ) {
    // Its own access key, by which the gateway knows its role.
    this.accessKey = `${resource.stack}.${resource.path.split('/').slice(1).join('.')}`;
  }

  /** Throws as Step Functions sees it: the error's name is its type, and its message the cause. */
  async invoke(event) {
    const child = this.idle.pop() ?? this.coldStart();
    const startedAt = Date.now();
    const timeout = this.resource.properties.Timeout * 1000;
    this.busy.add(child);
    const { result, error } = await new Promise((resolve) => {
      const timer = setTimeout(() => child.kill('SIGKILL'), timeout);
      const end = (answer) => {
        clearTimeout(timer);
        child.off('exit', died).off('message', answered);
        resolve(answer);
      };
      const died = () => end({ error: { errorType: 'Runtime.ExitError', errorMessage: 'Runtime exited with error' } });
      const answered = (answer) => {
        this.idle.push(child);
        end(answer);
      };
      child.on('exit', died).on('message', answered);
      child.send({ event, deadline: startedAt + timeout, awsRequestId: randomUUID() });
    });
    this.busy.delete(child);
    this.milliseconds.push(Date.now() - startedAt);
    if (error) throw Object.assign(new Error(JSON.stringify(error)), { name: error.errorType });
    return result;
  }

  /** Ends the invocations under way, as a crash would. */
  kill() {
    for (const child of this.busy) child.kill('SIGKILL');
  }

  close() {
    this.kill();
    for (const child of this.idle.splice(0)) child.kill('SIGKILL');
  }

  /** The JSON lines of its log. */
  entries() {
    return this.log.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
  }

  private coldStart() {
    const { Code, Handler, Layers = [], Environment, MemorySize } = this.resource.properties;
    const folderOf = ({ S3Key }) => join(this.assembly, `asset.${S3Key.replace('.zip', '')}`);
    const layers = this.resources.filter(({ arn }) => Layers.includes(arn));
    const env = {
      ...this.endpoints,
      ...Environment.Variables,
      ...this.moreVariables,
      AWS_ACCESS_KEY_ID: this.accessKey,
      AWS_LAMBDA_FUNCTION_MEMORY_SIZE: MemorySize,
      LAMBDA_TASK_ROOT: folderOf(Code),
      _HANDLER: Handler,
      NODE_PATH: layers.map(({ properties }) => join(folderOf(properties.Content), 'nodejs/node_modules')).join(':'),
      TMPDIR: mkdtempSync(join(this.assembly, 'tmp-')),
    };
    const child = fork(RUNTIME, { env, cwd: env.LAMBDA_TASK_ROOT, execArgv: [], silent: true });
    for (const input of [child.stdout, child.stderr])
      createInterface({ input }).on('line', (line) => this.log.push(line));
    return child;
  }
}
