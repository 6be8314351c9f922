import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { glueNeeds, onWorkGroup, readingResults, s3Needs, statementNeeds } from './needs.ts';

const SERVICES = {
  AmazonAthena: 'athena',
  AWSGlue: 'glue',
  AWSStepFunctions: 'states',
  secretsmanager: 'secretsmanager',
};

/**
 * One address for all of AWS. It refuses what the caller's role does not allow, as IAM would, and passes the rest
 * to moto, the Athena front or the state machines.
 */
export class Gateway {
  /** Every call, as { caller, action, input }. The caller is an access key. */
  calls = [];
  denied = [];
  /** Each may delay a call's answer, or kill its caller. */
  listeners = new Set();
  private readonly workGroupOfQuery = new Map();

  /** `stage` has `mayDo(caller, action, resource)`, `objectCreated(bucket, key)`, `resultsOf(workGroup)`, `machines`. */
  constructor(
    private readonly rig,
    private readonly glue,
    private readonly stage,
  ) {}

  async listen() {
    this.server = createServer((request, response) =>
      this.serve(request, response).catch((error) => {
        // A killed function breaks off its request; anything else is a fault of the rig.
        if (error.code !== 'ECONNRESET') this.denied.push(`The gateway failed: ${error.stack}`);
        response.destroy();
      }),
    );
    this.server.keepAliveTimeout = 600_000;
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${this.server.address().port}`;
  }

  close() {
    this.server.close().closeAllConnections();
  }

  private async serve(request, response) {
    const body = await buffer(request);
    const [target, name] = request.headers['x-amz-target']?.split('.') ?? [];
    const service = target ? SERVICES[target] : 's3';
    const input = target ? JSON.parse(body) : { url: request.url };
    const caller = /Credential=([^/]+)/.exec(request.headers.authorization ?? '')?.[1];
    const isFunction = this.stage.hasRole(caller);
    const needs = isFunction ? await this.needsOf(service, name, input, request) : [];
    const call = { caller, action: needs[0]?.[0] ?? `${service}:${name ?? request.method}`, input };
    this.calls.push(call);

    const refused = needs.find(([action, resource]) => !this.stage.mayDo(caller, action, resource));
    const answer = refused
      ? this.refuse(caller, refused, service)
      : await this.pass(service, name, input, request, body);
    if (name === 'StartQueryExecution')
      this.workGroupOfQuery.set(JSON.parse(answer.body).QueryExecutionId, input.WorkGroup);
    for (const listener of this.listeners) await listener(call);
    response.writeHead(answer.status, answer.headers).end(answer.body);

    const { pathname, searchParams: query } = new URL(request.url, 'http://s3');
    const creates = request.method === (query.has('uploadId') ? 'POST' : 'PUT');
    const [, bucket, key] = /^\/([^/]+)\/(.+)$/s.exec(decodeURIComponent(pathname)) ?? [];
    if (key && creates && answer.status === 200) this.stage.objectCreated(bucket, key);
  }

  private async needsOf(service, name, input, request) {
    if (service === 's3') return s3Needs(request);
    if (service === 'glue') return glueNeeds(name, input);
    if (service !== 'athena')
      return [[`${service}:${name}`, input.stateMachineArn ?? input.executionArn ?? input.SecretId]];
    const workGroup = input.WorkGroup ?? this.workGroupOfQuery.get(input.QueryExecutionId);
    const results = this.stage.resultsOf(workGroup);
    return [
      onWorkGroup(name, workGroup),
      ...(name === 'StartQueryExecution' ? await statementNeeds(this.glue, input, results) : []),
      ...(name === 'GetQueryResults' ? readingResults(results) : []),
    ];
  }

  private refuse(caller, [action, resource], service) {
    const message = `${caller} is not authorized to perform ${action} on ${resource}`;
    this.denied.push(message);
    if (service !== 's3') return { status: 400, body: JSON.stringify({ __type: 'AccessDeniedException', message }) };
    return { status: 403, body: `<Error><Code>AccessDenied</Code><Message>${action}</Message></Error>` };
  }

  private async pass(service, name, input, { method, url, headers }, body) {
    if (service === 'states') return this.stage.machines.answer(name, input);
    const { host, port } = new URL(service === 'athena' ? this.rig.AWS_ENDPOINT_URL_ATHENA : this.rig.AWS_ENDPOINT_URL);
    const { expect: _, 'transfer-encoding': __, ...kept } = headers;
    const forwarded = { ...kept, host, 'content-length': body.length };
    const onward = httpRequest({ host: '127.0.0.1', port, method, path: url, headers: forwarded, agent: false });
    const [answer] = await once(onward.end(body), 'response');
    const { connection: ___, ...returned } = answer.headers;
    return { status: answer.statusCode, headers: returned, body: await buffer(answer) };
  }
}
