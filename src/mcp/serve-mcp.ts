// `cosmicql mcp`: the gateway as a server of the Model Context Protocol.
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { traceOf } from '../http/monitoring/logger.js';
import { atMost } from '../service/at-most.js';
import type { Assistant } from './assistant.js';
import { createServer } from './tools.js';
import { ExactTransport, type Pipes } from './transport.js';

interface ServeOptions extends Pipes {
  readonly version: string;
  /** How long the calls in flight get, once the input has ended. */
  readonly shutdownMs: number;
}

/** Serves until the input ends. */
export async function serveMcp(assistant: Assistant, { version, shutdownMs, ...pipes }: ServeOptions): Promise<void> {
  const transport = new ExactTransport(pipes);
  const connection = serveStdio(() => createServer(assistant, version), {
    transport,
    onerror: (error) => assistant.logger.warn({ error: traceOf(error) }, 'An MCP message could not be handled.'),
  });
  await transport.ended;
  await atMost(shutdownMs, transport.whenAnswered());
  await connection.close();
}
