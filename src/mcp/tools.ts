// The tools, as the protocol lists and calls them.
import { type CallToolResult, fromJsonSchema, McpServer, type ToolAnnotations } from '@modelcontextprotocol/server';
import { asCosmicError, CosmicError, quoted } from '../errors.js';
import { traceOf } from '../http/monitoring/logger.js';
import type { JsonObject } from '../language/json-value.js';
import type { Assistant } from './assistant.js';
import { describeFor } from './describe.js';
import { rateLimiter } from './rate-limit.js';
import { runDocument } from './run-document.js';

interface Tool {
  readonly title: string;
  readonly description: string;
  readonly annotations: ToolAnnotations;
  /** JSON Schemas. */
  readonly properties: Readonly<Record<string, JsonObject>>;
  readonly required?: readonly string[];
  run(given: JsonObject, signal: AbortSignal): Promise<string>;
}

/** A batch may have a detail for each of its rows. The message says how many there are. */
const MOST_DETAILS = 20;

const READS: ToolAnnotations = { readOnlyHint: true, openWorldHint: false };
// Even without `remove`, a `fix` overwrites values.
const WRITES: ToolAnnotations = {
  readOnlyHint: false,
  destructiveHint: true,
  idempotentHint: false,
  openWorldHint: false,
};

const takesDocument = (example: string): Pick<Tool, 'properties' | 'required'> => ({
  properties: {
    document: {
      type: 'object',
      additionalProperties: true,
      description: `Table name → what to do with it, as in ${example}`,
    },
  },
  required: ['document'],
});

function toolsOf(assistant: Assistant): Record<string, Tool> {
  const { allowance } = assistant;
  const describe: Tool = {
    title: 'Describe the database',
    description:
      'Call this first, with no arguments. It lists the tables with their columns and relations, and the named queries, and teaches the language of documents.',
    annotations: READS,
    properties: {
      tables: { type: 'array', items: { type: 'string' }, description: 'Describe only these tables or @queries.' },
      search: { type: 'string', description: "Describe only those with this text in their name or in a column's." },
    },
    run: (given) => describeFor(assistant, given),
  };
  const read: Tool = {
    title: 'Read rows',
    description:
      'Reads rows, related rows and aggregates with one JSON document, and changes nothing. "describe" gives the tables and the language. A long answer is refused, so use "limit" or "page".',
    annotations: READS,
    ...takesDocument('{"TABLE": {"include": ["id", "name"], "where": {"id": [">", 3]}, "limit": 20}}'),
    run: ({ document }, signal) => runDocument(assistant, 'read', document, signal),
  };
  const write: Tool = {
    title: 'Write rows',
    description: `Adds, changes, trashes and restores rows with one JSON document, in one transaction. It ${allowance === 'remove' ? 'also deletes rows for good, with "remove"' : 'cannot delete rows for good'}. "describe" gives the tables and the language.`,
    annotations: WRITES,
    ...takesDocument('{"TABLE": {"fix": {"id": 3, "name": "New"}}}'),
    run: ({ document }, signal) => runDocument(assistant, allowance, document, signal),
  };
  return allowance === 'read' ? { describe, read } : { describe, read, write };
}

/** An argument that was passed over, such as a `dryRun` beside the document, would leave the caller misled. */
function checkArguments({ properties }: Tool, given: JsonObject): void {
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(properties, name));
  if (unknown === undefined) return;
  throw new CosmicError('invalid_document', `The tool has no argument ${quoted(unknown)}.`, {
    hint: `It takes only ${Object.keys(properties).map(quoted).join(' and ')}.`,
  });
}

async function resultOf({ logger }: Assistant, work: () => Promise<string>): Promise<CallToolResult> {
  try {
    return { content: [{ type: 'text', text: await work() }] };
  } catch (thrown) {
    const error = asCosmicError(thrown);
    if (error.code === 'internal') logger.error({ error: traceOf(error) }, 'A call of a tool failed.');
    const body = { ...error.toJSON(), details: error.details?.slice(0, MOST_DETAILS) };
    return { isError: true, content: [{ type: 'text', text: JSON.stringify({ error: body }) }] };
  }
}

/** The tools check their own arguments, so that every refusal has a code and a hint. */
const UNCHECKED: Parameters<typeof fromJsonSchema>[1] = {
  getValidator: () => (data) => ({ valid: true, data: data as never, errorMessage: undefined }),
};

export function createServer(assistant: Assistant, version: string): McpServer {
  const server = new McpServer(
    { name: 'cosmicql', version },
    {
      capabilities: { tools: { listChanged: false } },
      instructions: 'These tools reach one SQL database through JSON documents. Call "describe" before the others.',
    },
  );
  const countCall = rateLimiter(assistant);
  for (const [name, tool] of Object.entries(toolsOf(assistant))) {
    const { title, description, annotations, properties, required } = tool;
    const inputSchema = fromJsonSchema<JsonObject>(
      { type: 'object', properties, required, additionalProperties: false },
      UNCHECKED,
    );
    server.registerTool(name, { title, description, annotations, inputSchema }, (given, { mcpReq }) =>
      resultOf(assistant, () => {
        countCall();
        checkArguments(tool, given);
        return tool.run(given, mcpReq.signal);
      }),
    );
  }
  return server;
}
