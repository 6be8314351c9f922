import { startFront } from './front/server.ts';
import { type Server, startMoto, startTrino } from './servers.ts';

/** Installs what is missing and starts moto, Trino and the Athena front, whose address it gives. */
export async function startRig(): Promise<Server> {
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const servers: Server[] = [];
  const stop = () => {
    for (const server of servers) server.stop();
  };
  try {
    const moto = await startMoto();
    servers.push(moto);
    const trino = await startTrino(moto.url);
    servers.push(trino);
    const front = await startFront({ awsUrl: moto.url, trinoUrl: trino.url });
    servers.push(front);
    return { url: front.url, stop };
  } catch (error) {
    stop();
    throw error;
  }
}
