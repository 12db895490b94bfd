import { Client, type ClientOptions } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { SCRIPTS, type Workspace } from '../cli/command.js';

export type Assistant = Awaited<ReturnType<typeof connect>>;

/** Starts the built command, as an assistant's client does. */
export async function connect(space: Workspace, flags: string[], options?: ClientOptions) {
  const client = new Client({ name: 'test', version: '1' }, options);
  const args = [SCRIPTS.main, 'mcp', ...flags];
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args, cwd: space.folder, stderr: 'ignore' }),
  );

  async function call(name: string, given: Record<string, unknown> = {}) {
    const { content, isError = false } = await client.callTool({ name, arguments: given });
    return { isError, text: (content[0] as { text: string }).text };
  }
  /** Answers the parsed text, which must hold an error exactly when the call is marked as one. */
  const send = (tool: string) => async (document: unknown) => {
    const { isError, text } = await call(tool, { document });
    const answer = JSON.parse(text);
    if (isError !== 'error' in answer) throw new Error(`isError is ${isError} for ${text}`);
    return answer;
  };
  return { client, call, read: send('read'), write: send('write') };
}
