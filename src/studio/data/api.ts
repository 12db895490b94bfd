import { CosmicClientError, createClient } from '../../client/index.js';
import type { Description } from '../../description.js';
import type { ErrorDetail, Path } from '../../errors.js';
import { csvFetch } from './csv-fetch.js';
import { readJson, type Row, writeJson } from './json.js';
import { type Verbatim, verbatimFetch } from './verbatim-fetch.js';

/** The gateway's URL. It can be mounted at any path, and the studio is always one folder below it. */
export const API_URL = new URL('..', location.href).href;

export interface Problem {
  readonly message: string;
  readonly code?: string;
  readonly hint?: string;
  readonly path?: Path;
  readonly details?: readonly ErrorDetail[];
}

export interface Api {
  describe(): Promise<Description>;
  /** A string is sent as it is. */
  run(document: object | string, signal?: AbortSignal): Promise<Row>;
  /** Answers the JSON text, unparsed. */
  runAsText(document: string, signal?: AbortSignal): Promise<string>;
  /** Takes a document of one read. */
  runAsCsv(document: object): Promise<Blob>;
  follow(document: string, onAnswer: (answer: Row) => void, onProblem: (problem: Problem) => void): () => void;
}

const read = (result: unknown): Row => readJson((result as Verbatim).text, 'stored') as Row;

export function connect(token: string): Api {
  const client = createClient({ url: API_URL, token, fetch: verbatimFetch, retries: 1 });
  // Reads from the primary, since a replica may not yet have what was just saved.
  const runAsText: Api['runAsText'] = async (text, signal) =>
    ((await client.query(text, { signal, primary: true })) as unknown as Verbatim).text;
  return {
    describe: () => client.describe(),
    async run(document, signal) {
      const text = typeof document === 'string' ? document : writeJson(document);
      return read({ text: await runAsText(text, signal) });
    },
    runAsText,
    async runAsCsv(document) {
      let csv = new Blob();
      const fetch = csvFetch((blob) => (csv = blob));
      await createClient({ url: API_URL, token, fetch, retries: 1 }).query(writeJson(document), { primary: true });
      return csv;
    },
    follow: (document, onAnswer, onError) =>
      client.subscribe(document, { onResult: (result) => onAnswer(read(result)), onError }),
  };
}

export function problemOf(error: unknown): Problem {
  if (error instanceof CosmicClientError) return error;
  return { message: error instanceof Error ? error.message : String(error) };
}

/** The problem as a list of messages, each with its path in the document. */
export function placesOf({ details, path = [], message, hint }: Problem): readonly ErrorDetail[] {
  return details?.length ? details : [{ path, message: hint ? `${message} ${hint}` : message }];
}
