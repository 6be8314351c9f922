import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { inChunks } from '../../../engine/tables.ts';
import { FirnlakeError, messageOf } from '../../../errors.ts';
import { plural } from '../../../reporter.ts';
import type { Prediction } from './score.ts';
import type { SearchTarget } from './search-target.ts';

export interface Patience {
  readonly attempts: number;
  /** Doubles after each attempt. */
  readonly firstPauseMs: number;
  readonly timeoutMs: number;
}

const PATIENCE: Patience = { attempts: 7, firstPauseMs: 250, timeoutMs: 20_000 };
const DOCUMENTS_PER_REQUEST = 2000;

/** Amounts are doubles to search and chart by. Each document's source keeps their exact digits. */
const MAPPINGS = {
  properties: {
    hash: { type: 'keyword' },
    from: { type: 'keyword' },
    to: { type: 'keyword' },
    value: { type: 'double' },
    gas_price: { type: 'double' },
    expected_time: { type: 'double' },
    p90_time: { type: 'double' },
    model_version: { type: 'keyword' },
    timestamp: { type: 'date' },
  },
};

const cause = z.object({ type: z.string() });
const failure = z.object({ error: cause });
const bulkAnswer = z.object({
  items: z.array(z.object({ index: z.object({ status: z.number(), error: cause.optional() }) })),
});

/** The cluster turned the credentials down. They may have been rotated. */
export class SearchDenied extends FirnlakeError {}

/** A failure that another attempt may not meet. */
class Setback extends Error {}

/** An Elasticsearch or OpenSearch index of predictions. The hash is the document's id, so a repeat adds nothing. */
export class SearchSink {
  private hasIndex = false;

  constructor(
    private readonly target: SearchTarget,
    private readonly patience = PATIENCE,
  ) {}

  /** Creates the index with its mapping, unless it is there. */
  async prepare(): Promise<void> {
    if (this.hasIndex) return;
    await this.persist(async () => {
      // Asked first, since a user who may only write to the index may not create it.
      if ((await this.send('HEAD', '')).status === 200) return;
      const answer = await this.send('PUT', '', JSON.stringify({ mappings: MAPPINGS }));
      if (answer.status !== 200 && errorTypeOf(answer) !== 'resource_already_exists_exception') {
        throw this.refusal(answer);
      }
    });
    this.hasIndex = true;
  }

  /** Resolves only once the cluster has confirmed every document. */
  async index(predictions: readonly Prediction[]): Promise<void> {
    // Only the last for each hash, or an earlier one that is tried again would overwrite it.
    const documents = [...new Map(predictions.map((prediction) => [prediction.hash, prediction])).values()];
    for (let pending of inChunks(documents, DOCUMENTS_PER_REQUEST)) {
      await this.prepare();
      await this.persist(async () => {
        const faults = await this.bulk(pending);
        pending = pending.filter((_, index) => faults[index] !== undefined);
        if (!pending[0]) return;
        const fault = faults.find((text) => text !== undefined);
        throw new Setback(`${plural(pending.length, 'document')} failed, such as ${pending[0].hash}: ${fault}`);
      });
    }
  }

  /** For each document, why it was not indexed, if it was not. */
  private async bulk(documents: readonly Prediction[]): Promise<(string | undefined)[]> {
    const lines = documents.map(
      (document) => `${JSON.stringify({ index: { _id: document.hash } })}\n${JSON.stringify(document)}\n`,
    );
    const answer = await this.send('POST', '/_bulk', lines.join(''), 'application/x-ndjson');
    if (answer.status !== 200) throw this.refusal(answer);
    const items = bulkAnswer.safeParse(answer.json).data?.items;
    if (items?.length !== documents.length) throw new Setback('the answer does not account for every document');
    return items.map(({ index: { status, error } }) => (status < 300 ? undefined : (error?.type ?? `HTTP ${status}`)));
  }

  private async send(method: string, path: string, body?: string, type = 'application/json'): Promise<Answer> {
    const { indexUrl, authorization } = this.target;
    let answer: Answer;
    try {
      const response = await fetch(indexUrl + path, {
        method,
        body,
        headers: { 'content-type': type, ...(authorization && { authorization }) },
        // Following one could hand the credentials to another host.
        redirect: 'manual',
        signal: AbortSignal.timeout(this.patience.timeoutMs),
      });
      answer = { status: response.status, json: jsonOf(await response.text()) };
    } catch (error) {
      throw new Setback(messageOf((error instanceof Error && error.cause) || error));
    }
    if (answer.status === 429 || answer.status >= 500) throw new Setback(`HTTP ${answer.status}`);
    return answer;
  }

  private async persist(attempt: () => Promise<void>): Promise<void> {
    const { attempts, firstPauseMs } = this.patience;
    for (let made = 1; ; made += 1) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof Setback)) throw error;
        if (made === attempts) {
          throw new FirnlakeError(`Indexing at ${this.target.indexUrl} failed ${attempts} times: ${error.message}.`);
        }
        await sleep(firstPauseMs * 2 ** (made - 1) * (0.5 + Math.random() / 2));
      }
    }
  }

  /** Names the kind of error and never its text, in which a server may repeat the credentials. */
  private refusal(answer: Answer): FirnlakeError {
    const type = errorTypeOf(answer);
    const message = `${this.target.indexUrl} answered HTTP ${answer.status}${type ? ` (${type})` : ''}.`;
    const isDenied = answer.status === 401 || answer.status === 403;
    return isDenied ? new SearchDenied(`${message} Check the search credentials.`) : new FirnlakeError(message);
  }
}

interface Answer {
  readonly status: number;
  readonly json: unknown;
}

function errorTypeOf({ json }: Answer): string | undefined {
  return failure.safeParse(json).data?.error.type;
}

function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
