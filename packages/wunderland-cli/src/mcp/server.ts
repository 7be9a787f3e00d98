import { Console } from 'node:console';
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import {
  CallToolRequestSchema,
  type CallToolResult,
  ErrorCode,
  ListToolsRequestSchema,
  McpError,
  type Tool,
} from '@modelcontextprotocol/sdk/types.js';
import type { ITool, ToolResult } from '@tracekeep/agentos-memory';
import { version } from '../../package.json' with { type: 'json' };
import { printWarning } from '../terminal/output.ts';

const INSTRUCTIONS =
  'This is your long-term memory. Search it before answering anything that may depend on earlier conversations, and add what will be worth knowing later.';

function describe({ name, displayName, description, inputSchema, hasSideEffects }: ITool): Tool {
  return {
    name,
    title: displayName,
    description,
    inputSchema,
    annotations: {
      readOnlyHint: !hasSideEffects,
      // All the others can hide or replace a memory, though reversibly.
      destructiveHint: hasSideEffects && name !== 'memory_add',
      openWorldHint: false,
    },
  };
}

function answer({ success, output = {}, error = '' }: ToolResult): CallToolResult {
  if (!success) return { isError: true, content: [{ type: 'text', text: error }] };
  return { content: [{ type: 'text', text: JSON.stringify(output) }], structuredContent: output };
}

/** Serves until the client leaves or a signal comes, and answers the calls under way first. */
export async function serveTools(tools: readonly ITool[]): Promise<void> {
  // Standard output carries the protocol, whatever a driver or a model runtime may log.
  globalThis.console = new Console(process.stderr);
  const server = new Server(
    { name: 'wunderland', version },
    { capabilities: { tools: {} }, instructions: INSTRUCTIONS },
  );
  const running = new Set<Promise<ToolResult>>();

  server.onerror = ({ message }) => printWarning(message);
  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: tools.map(describe) }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params }) => {
    const tool = tools.find(({ name }) => name === params.name);
    if (!tool)
      throw new McpError(
        ErrorCode.InvalidParams,
        `There is no tool "${params.name}". tools/list names them.`,
      );
    const call = tool.execute(params.arguments);
    running.add(call);
    return answer(await call.finally(() => running.delete(call)));
  });

  const ended = new Promise((resolve) => {
    process.stdin.once('end', resolve).once('close', resolve);
    process.once('SIGINT', resolve).once('SIGTERM', resolve);
  });
  await server.connect(new StdioServerTransport());
  await ended;
  do {
    await Promise.all(running);
    // A request that was just read starts, and a finished one is answered, within a turn.
    await new Promise(setImmediate);
  } while (running.size > 0);
  await server.close();
}
