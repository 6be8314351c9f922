import { indexPredictions } from '../aws/gas-search.ts';
import { lambdaLake, logger } from '../aws/lambda.ts';
import { currentModel } from '../pipelines/gas/model/model.ts';
import { messagesOfKafkaEvent } from '../pipelines/gas/scoring/kafka.ts';
import { score } from '../pipelines/gas/scoring/score.ts';
import { spool } from '../pipelines/gas/scoring/spool.ts';

/** Scores a batch from Kafka. A bad message is kept as a reject; any other failure has the batch delivered again. */
export async function handler(event: unknown): Promise<Record<'predictions' | 'skipped' | 'rejected', number>> {
  const { lake } = lambdaLake();
  const now = lake.now();
  const model = await currentModel(lake.store);
  const scored = score(messagesOfKafkaEvent(event), { model, now });
  await spool(lake.store, scored, now);
  await indexPredictions(scored.predictions);

  const counts = { predictions: scored.predictions.length, skipped: scored.skipped, rejected: scored.rejects.length };
  logger.info('Scored a batch.', {
    ...counts,
    outside_training_range: scored.outOfRange,
    model_version: model.version,
  });
  return counts;
}
