// The SDK's own stdio transport hands over what JSON.parse makes of a message. That rounds long numbers, drops a
// repeated key, and moves keys that are digits to the front, though a document's keys run in written order.
import {
  deserializeMessage,
  isJSONRPCNotification,
  isJSONRPCRequest,
  isJSONRPCResponse,
  type JSONRPCMessage,
  serializeMessage,
  type Transport,
} from '@modelcontextprotocol/server';
import { isObject } from '../language/json-value.js';
import { jsonMembers } from '../language/json/json-members.js';

export interface Pipes {
  readonly input: AsyncIterable<Buffer>;
  /** Resolves once the text has left the process. */
  write(this: void, text: string): Promise<void>;
}

const LINE_FEED = 10;

/** Unlike node:readline, this ends a line at a line feed alone. JSON may hold U+2028 as it is. */
async function* linesOf(input: Pipes['input']): AsyncGenerator<string> {
  let pieces: Buffer[] = [];
  for await (let chunk of input) {
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED)) {
      yield Buffer.concat([...pieces, chunk.subarray(0, end)]).toString();
      [pieces, chunk] = [[], chunk.subarray(end + 1)];
    }
    pieces.push(chunk);
  }
  yield Buffer.concat(pieces).toString();
}

/** The text of an object's member. Of a repeated key the last counts, as it does for JSON.parse. */
function memberText(object: string, key: string): string {
  const members = jsonMembers(object);
  return members.findLast((_, index) => index % 2 === 1 && JSON.parse(members[index - 1] ?? '') === key) ?? '';
}

/** In a call of a tool, the `document` becomes the text that it was sent as. */
function readMessage(line: string): JSONRPCMessage {
  const message = deserializeMessage(line);
  if (!isJSONRPCRequest(message) || message.method !== 'tools/call') return message;
  const given = message.params?.arguments;
  if (!isObject(given) || given.document === undefined || typeof given.document === 'string') return message;
  const document = ['params', 'arguments', 'document'].reduce(memberText, line);
  return { ...message, params: { ...message.params, arguments: { ...given, document } } };
}

/** One message to a line, in each direction. */
export class ExactTransport implements Transport {
  onmessage?: Transport['onmessage'];
  onerror?: Transport['onerror'];
  onclose?: Transport['onclose'];
  /** Resolves when the input ends. Messages can still be sent then. */
  readonly ended: Promise<void>;
  private onEnded?: () => void;
  private onAnswered?: () => void;
  private readonly unanswered = new Set<unknown>();

  constructor(private readonly pipes: Pipes) {
    this.ended = new Promise((resolve) => (this.onEnded = resolve));
  }

  start(): Promise<void> {
    void this.receiveAll()
      .catch((error: Error) => this.onerror?.(error))
      .finally(this.onEnded);
    return Promise.resolve();
  }

  async send(message: JSONRPCMessage): Promise<void> {
    await this.pipes.write(serializeMessage(message));
    if (isJSONRPCResponse(message)) this.settle(message.id);
  }

  close(): Promise<void> {
    this.onEnded?.();
    this.onclose?.();
    return Promise.resolve();
  }

  /** Resolves when no request waits for its answer. */
  whenAnswered(): Promise<void> {
    return this.unanswered.size ? new Promise((resolve) => (this.onAnswered = resolve)) : Promise.resolve();
  }

  private async receiveAll(): Promise<void> {
    for await (const line of linesOf(this.pipes.input)) {
      try {
        if (line.trim()) this.receive(readMessage(line));
      } catch (error) {
        this.onerror?.(error as Error);
      }
    }
  }

  private receive(message: JSONRPCMessage): void {
    // A subscription is answered only when the connection closes, and a cancelled request never.
    if (isJSONRPCRequest(message) && message.method !== 'subscriptions/listen') this.unanswered.add(message.id);
    if (isJSONRPCNotification(message) && message.method === 'notifications/cancelled')
      this.settle(message.params?.requestId);
    this.onmessage?.(message);
  }

  private settle(id: unknown): void {
    this.unanswered.delete(id);
    if (!this.unanswered.size) this.onAnswered?.();
  }
}
