import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { GlueClient } from '@aws-sdk/client-glue';
import { S3Client } from '@aws-sdk/client-s3';
import type { Server } from '../servers.ts';
import { AthenaApi } from './athena-api.ts';
import { ApiError, invalidRequest } from './errors.ts';
import type { Execution } from './execution.ts';

const REGION = 'us-east-1';

export type LoggedStatement = ReturnType<typeof logged>;

function logged({ id, submission, state, reason, bytesScanned, outputLocation, submittedAt, endedAt }: Execution) {
  const { sql, plan, database, caller } = submission;
  const milliseconds = (endedAt ?? Date.now()) - submittedAt;
  return { id, kind: plan.kind, sql, database, caller, state, reason, bytesScanned, milliseconds, outputLocation };
}

function environment(frontUrl: string, awsUrl: string): Record<string, string> {
  return {
    FIRNLAKE_RIG: frontUrl,
    AWS_ENDPOINT_URL: awsUrl,
    AWS_ENDPOINT_URL_ATHENA: frontUrl,
    AWS_REGION: REGION,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  };
}

/** Serves Athena's API on loopback, and under /rig/ the controls that client.ts wraps. */
export async function startFront({ awsUrl, trinoUrl, port = 0 }): Promise<Server> {
  const aws = { endpoint: awsUrl, region: REGION, credentials: { accessKeyId: 'athena', secretAccessKey: 'test' } };
  const athena = new AthenaApi({ s3: new S3Client(aws), glue: new GlueClient(aws), trinoUrl });
  const controls = {
    '/rig/environment': () => environment(url, awsUrl),
    '/rig/inject': ({ workGroup, fault }) => athena.workGroup(workGroup).faults.add(fault),
    '/rig/clear': ({ workGroup }) => athena.workGroup(workGroup).faults.clear(),
    '/rig/statements': ({ workGroup }) => athena.workGroup(workGroup).executions.map(logged),
  };

  async function answer(request: IncomingMessage): Promise<unknown> {
    const input = await json(request);
    if (Object.hasOwn(controls, request.url)) return controls[request.url](input) ?? {};
    const action = /^AmazonAthena\.(\w+)$/.exec(String(request.headers['x-amz-target']))?.[1];
    const caller = /Credential=([^/]+)/.exec(request.headers.authorization ?? '')?.[1];
    if (!action || !caller) throw invalidRequest('Not a signed call to Athena');
    return athena.call(action, input, caller);
  }

  const server = createServer(async (request, response) => {
    response.setHeader('content-type', 'application/x-amz-json-1.1');
    try {
      response.end(JSON.stringify(await answer(request)));
    } catch (error) {
      const { type = 'InternalServerException', code, message } = error;
      response.statusCode = error instanceof ApiError ? 400 : 500;
      response.end(JSON.stringify({ __type: type, AthenaErrorCode: code, Message: message }));
    }
  });
  server.keepAliveTimeout = 600_000;
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, stop: () => server.close().closeAllConnections() };
}
