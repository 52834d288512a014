/** An MCP server on standard input and output. A call runs in a process of its own, so it can be cancelled and holds up no other. */
import { type CallToolResult, McpServer } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import manifest from '../../package.json' with { type: 'json' };
import { parseObject } from '../files/json.ts';
import { LAUNCHER } from '../task/environment.ts';
import { TOOLS, type Tool } from './tools.ts';

const INSTRUCTIONS =
  "Hands work to background coding agents: brief, spawn, then wait. Relay a worker's questions with answer. Merging is left to the user, with 'dispatch merge ID'.";

const TOO_LONG = "an argument is over 128 kB; only a brief's title, an answer and a lesson can be that long";

/** The process ends when its input does. */
export function serveMcp(): void {
  serveStdio(() => {
    const server = new McpServer({ name: 'dispatch', version: manifest.version }, { instructions: INSTRUCTIONS });
    for (const [name, tool] of Object.entries(TOOLS)) {
      const { description, schema, onlyReads = false, onlyAdds = false } = tool;
      const config = {
        description,
        inputSchema: toStandardJsonSchema(schema),
        annotations: { readOnlyHint: onlyReads, destructiveHint: !onlyReads && !onlyAdds },
      };
      server.registerTool(name, config, (given, { mcpReq }) => run(tool, given, mcpReq.signal));
    }
    return server;
  });
}

async function run(
  { call, gives, tolerates }: Tool,
  given: unknown,
  cancelSignal: AbortSignal,
): Promise<CallToolResult> {
  const { execa } = await import('../process/execa.ts');
  const {
    args: [command = '', ...rest],
    input = '',
  } = call(given);
  const result = await execa(process.execPath, [LAUNCHER, command, '--json', ...rest], {
    input,
    cancelSignal,
    reject: false,
  });
  if (result.code === 'E2BIG') return { isError: true, content: [{ type: 'text', text: TOO_LONG }] };
  const said = (result.stderr || (result.exitCode === undefined && result.originalMessage) || '').replace(
    /^dispatch: /gm,
    '',
  );
  const records = (result.stdout ?? '').split('\n').flatMap((line) => parseObject(line) ?? []);
  const structuredContent = { [gives]: records, ...(said && { message: said }) };
  const isError = result.exitCode !== 0 && result.exitCode !== (tolerates ?? 0);
  if (isError && records.length === 0) return { isError, content: [{ type: 'text', text: said }] };
  return { isError, structuredContent, content: [{ type: 'text', text: JSON.stringify(structuredContent) }] };
}
