// Stands in for Lambda's Node runtime: loads one handler, and answers invocations one at a time.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const [file, name] = process.env._HANDLER.split('.');
const loading = import(pathToFileURL(join(process.env.LAMBDA_TASK_ROOT, `${file}.mjs`)));

process.on('disconnect', () => process.exit());
process.on('message', async ({ event, deadline, awsRequestId }) => {
  const context = { awsRequestId, getRemainingTimeInMillis: () => deadline - Date.now() };
  try {
    process.send({ result: (await (await loading)[name](event, context)) ?? null });
  } catch (error) {
    process.send({ error: { errorType: error.name, errorMessage: error.message, trace: error.stack.split('\n') } });
  }
});
