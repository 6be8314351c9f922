/** An error of the API call itself: no execution comes of it. */
export class ApiError extends Error {
  constructor(
    readonly type: string,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export const invalidRequest = (message: string, code = 'INVALID_INPUT') =>
  new ApiError('InvalidRequestException', code, message);

export const malformed = (message: string) => invalidRequest(message, 'MALFORMED_QUERY');

/** Ends an execution as FAILED. Category 1 is the system's fault, 2 the user's. */
export class QueryFailure extends Error {
  constructor(
    readonly errorName: string,
    detail: string,
    readonly category = 2,
    readonly errorType = 1000,
  ) {
    super(`${errorName}: ${detail}`);
  }
}
