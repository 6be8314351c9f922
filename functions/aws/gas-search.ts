import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import type { Prediction } from '../pipelines/gas/scoring/score.ts';
import { SearchDenied, SearchSink } from '../pipelines/gas/scoring/search.ts';
import { authorizationOf } from '../pipelines/gas/scoring/search-target.ts';

// Kept between invocations, so that the secret is fetched and the index looked for once.
let sink: SearchSink | undefined;

/** Indexes the predictions where the function's environment says, if it names an index. */
export async function indexPredictions(predictions: readonly Prediction[]): Promise<void> {
  const { FIRNLAKE_SEARCH_INDEX_URL: indexUrl, FIRNLAKE_SEARCH_SECRET: secretArn } = process.env;
  if (!indexUrl) return;
  sink ??= new SearchSink({ indexUrl, authorization: secretArn && (await authorizationFrom(secretArn)) });
  try {
    await sink.index(predictions);
  } catch (error) {
    // The batch comes again, and then finds a secret that has been rotated.
    if (error instanceof SearchDenied) sink = undefined;
    throw error;
  }
}

async function authorizationFrom(secretArn: string): Promise<string> {
  const { SecretString } = await new SecretsManagerClient().send(new GetSecretValueCommand({ SecretId: secretArn }));
  let secret: unknown;
  try {
    secret = JSON.parse(SecretString ?? '');
  } catch {
    // The parser's own message would quote the secret.
  }
  return authorizationOf(secret, `${secretArn} must hold JSON with username and password, or with apiKey.`);
}
