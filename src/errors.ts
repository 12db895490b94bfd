export const STATUS_BY_CODE = {
  invalid_json: 400,
  invalid_document: 400,
  duplicate_key: 400,
  unknown_table: 400,
  unknown_column: 400,
  unknown_relation: 400,
  unknown_query: 400,
  ambiguous_relation: 400,
  invalid_value: 400,
  unsafe_write: 400,
  repeated_id: 400,
  unsupported: 400,
  limit_exceeded: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  conflict: 409,
  body_too_large: 413,
  unsupported_media_type: 415,
  validation_failed: 422,
  rate_limited: 429,
  internal: 500,
  unavailable: 503,
  timeout: 504,
} as const;

export type ErrorCode = keyof typeof STATUS_BY_CODE;

/** Keys and indexes that lead to a place in the document. */
export type Path = readonly (string | number)[];

export interface ErrorDetail {
  readonly path: Path;
  readonly message: string;
  readonly hint?: string;
}

export interface ErrorOptions {
  readonly path?: Path;
  readonly hint?: string;
  readonly details?: readonly ErrorDetail[];
  /** For the server's own code. It never reaches a response. */
  readonly cause?: unknown;
}

export interface ErrorBody {
  readonly code: ErrorCode;
  readonly message: string;
  readonly path: Path;
  readonly hint?: string;
  readonly details?: readonly ErrorDetail[];
}

/** Every refusal and failure of a document. A hook or a named query throws one to refuse with its own message. */
export class CosmicError extends Error {
  override readonly name = 'CosmicError';
  readonly code: ErrorCode;
  readonly status: number;
  readonly path: Path;
  readonly hint?: string;
  readonly details?: readonly ErrorDetail[];

  constructor(code: ErrorCode, message: string, options: ErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.code = code;
    this.status = STATUS_BY_CODE[code];
    this.path = options.path ?? [];
    this.hint = options.hint;
    this.details = options.details;
  }

  toJSON(): ErrorBody {
    return { code: this.code, message: this.message, path: this.path, hint: this.hint, details: this.details };
  }
}

/** Stops the start: a wrong setting, URL or password. The message is one line, fit to print as it is. */
export class SetupError extends Error {
  override readonly name = 'SetupError';

  constructor(
    message: string,
    /** The place in the configuration, when the cause is there. */
    readonly path: Path = [],
    options?: { cause?: unknown },
  ) {
    super(path.length ? `${path.join('.')}: ${message}` : message, options);
  }
}

/** Turns any other error into `internal`, so that its message cannot reach the caller. */
export function asCosmicError(error: unknown): CosmicError {
  if (error instanceof CosmicError) return error;
  return new CosmicError('internal', 'The server failed to answer.', { cause: error });
}

/** Gives this path to a `CosmicError` that has none. */
export function located(error: unknown, path: Path): unknown {
  if (!(error instanceof CosmicError) || error.path.length) return error;
  return new CosmicError(error.code, error.message, {
    path,
    hint: error.hint,
    details: error.details,
    cause: error.cause,
  });
}

/** For a `SetupError`, which has one line and no place for a hint. */
export function withHint(message: string, hint: string | undefined): string {
  return hint ? `${message} ${hint}` : message;
}

const LONGEST_QUOTE = 80;

/** A caller's name for something, safe to put in a message whatever it holds. */
export function quoted(name: string): string {
  return JSON.stringify(name.length > LONGEST_QUOTE ? `${name.slice(0, LONGEST_QUOTE)}…` : name);
}
