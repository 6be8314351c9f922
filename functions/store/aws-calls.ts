import { hasCode, messageOf, TransientError } from '../errors.ts';

/** The SDK waits for ever on a silent connection unless it is told otherwise. */
export const TIMEOUTS = { connectionTimeout: 10_000, socketTimeout: 120_000 } as const;

const TRANSIENT_NAME = /Throttl|TooManyRequests|SlowDown|Timeout|InternalServ|ConcurrentModification/;
const NETWORK_CODES = ['ECONNRESET', 'ECONNREFUSED', 'EPIPE', 'ETIMEDOUT', 'EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH'];

interface SdkError {
  readonly $metadata?: { readonly httpStatusCode?: number; readonly attempts?: number };
}

export function responseOf(error: unknown): { readonly status: number; readonly attempts: number } {
  const { httpStatusCode = 0, attempts = 1 } = (error as SdkError | undefined)?.$metadata ?? {};
  return { status: httpStatusCode, attempts };
}

/** Throttling, a fault of the service, or a broken connection. */
export function mayPass(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { status } = responseOf(error);
  return TRANSIENT_NAME.test(error.name) || status === 429 || status >= 500 || hasCode(error, ...NETWORK_CODES);
}

/** The error to throw once retries are spent: one that may pass gets the name that state machines retry. */
export function afterRetries(service: string, error: unknown): unknown {
  return mayPass(error)
    ? new TransientError(`${service} is busy or out of reach: ${messageOf(error)}`, { cause: error })
    : error;
}
