// For each built-in agent, a short stream in its format: one command that fails, then a last message.
const command = 'make check';
const lines = (...events) => events.map((event) => `${JSON.stringify(event)}\n`).join('');
const claudeSays = (block) => ({ type: 'assistant', message: { content: [block] } });
const totals = (inputTokens) => ({ m: { inputTokens, cacheReadInputTokens: 2, outputTokens: 4 } });
const openStep = (reason) => ({
  type: 'step_finish',
  part: { reason, tokens: { input: 4, output: 2, cache: { read: 1 } }, cost: 0.25 },
});
const cursorCall = (subtype, result) => ({
  type: 'tool_call',
  subtype,
  tool_call: { shellToolCall: { args: { command }, result } },
});

export const STREAMS = {
  claude: lines(
    { type: 'system', subtype: 'init', session_id: 's1' },
    claudeSays({ type: 'tool_use', name: 'Bash', input: { command } }),
    {
      type: 'user',
      message: { content: [{ type: 'tool_result', content: [{ type: 'text', text: 'no rule' }], is_error: true }] },
    },
    { total_cost_usd: 0.25, type: 'result', is_error: false, modelUsage: totals(3) },
    claudeSays({ type: 'text', text: 'I gave up.' }),
    { total_cost_usd: 0.5, type: 'result', is_error: false, modelUsage: totals(8) },
  ),
  codex: lines(
    { type: 'thread.started', thread_id: 's1' },
    { type: 'item.started', item: { type: 'command_execution', command } },
    {
      type: 'item.completed',
      item: { type: 'command_execution', command, aggregated_output: 'no rule', status: 'failed' },
    },
    { type: 'item.completed', item: { type: 'agent_message', text: 'I gave up.' } },
    { type: 'turn.completed', usage: { input_tokens: 10, output_tokens: 4 } },
  ),
  gemini: lines(
    { type: 'init', session_id: 's1' },
    { type: 'message', role: 'user', content: 'the prompt' },
    { type: 'tool_use', tool_name: 'run_shell_command', parameters: { command } },
    { type: 'tool_result', status: 'error', error: { message: 'no rule' } },
    { type: 'message', role: 'assistant', content: 'I gave', delta: true },
    { type: 'message', role: 'assistant', content: ' up.', delta: true },
    { type: 'result', status: 'success', stats: { input_tokens: 10, output_tokens: 4 } },
  ),
  opencode: lines(
    { type: 'step_start', sessionID: 's1' },
    {
      type: 'tool_use',
      part: { tool: 'bash', state: { input: { command }, output: 'no rule', metadata: { exit: 2 } } },
    },
    openStep('tool-calls'),
    { type: 'text', part: { text: 'I gave up.' } },
    openStep('stop'),
  ),
  copilot: lines(
    { type: 'session.tools_updated', data: {} },
    { type: 'tool.execution_start', data: { toolName: 'bash', arguments: { command } } },
    {
      type: 'tool.execution_complete',
      data: { success: true, shellExecution: { exitCode: 2 }, result: { content: 'no rule' } },
    },
    { type: 'assistant.message', data: { content: 'I gave up.' } },
    { type: 'result', sessionId: 's1', exitCode: 0 },
  ),
  cursor: lines(
    { type: 'system', subtype: 'init', session_id: 's1' },
    cursorCall('started'),
    cursorCall('completed', { failure: { exitCode: 2, stdout: '', stderr: 'no rule' } }),
    claudeSays({ type: 'text', text: 'I gave up.' }),
    {
      type: 'result',
      subtype: 'success',
      is_error: false,
      result: 'I gave up.',
      usage: { inputTokens: 7, cacheReadTokens: 2, cacheWriteTokens: 1, outputTokens: 4 },
    },
  ),
};

export const FAILURES = {
  claude: lines({ type: 'result', subtype: 'success', is_error: true, result: 'Out of credit' }),
  codex: lines(
    { type: 'error', message: 'Reconnecting' },
    { type: 'turn.failed', error: { message: 'Out of credit' } },
  ),
  gemini: lines({ type: 'result', status: 'error', error: { message: 'Out of credit' } }),
  opencode: lines({ type: 'error', error: { data: { message: 'Out of credit' } } }),
  copilot: lines({ type: 'session.error', data: { message: 'Out of credit' } }, { type: 'result', exitCode: 1 }),
  cursor: lines({ type: 'result', is_error: true, result: 'Out of credit' }),
};
