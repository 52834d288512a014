/** Takes the user's own words out of a session file of Claude Code or Codex. */
import { field, list, text } from '../backends/fields.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { parseObject } from '../files/json.ts';

export interface Context {
  readonly text: string;
  readonly conversation?: string | undefined;
}

const OF_CLAUDE = ['user', 'assistant'];
const OF_CODEX = ['session_meta', 'response_item', 'event_msg', 'thread.started'];
/** What the CLIs themselves put into the user's turn. */
const INSERTED =
  /<(system-reminder|command-name|command-message|local-command-\w+|bash-\w+|ide_\w+|task-notification|user-prompt-submit-hook|environment_context|user_instructions|user_shell_command|turn_aborted|skill)>/g;
const NOT_TYPED = /^(\[Request interrupted by user|# AGENTS\.md instructions|Caveat: The messages below)/;

/** Any other text is kept whole. */
export function readContext(content: string, path: string): Context {
  const lines = recordsOf(content);
  const isClaude = lines.some((line) => OF_CLAUDE.includes(text(line, 'type')) && field(line, 'message'));
  if (!isClaude && !lines.some((line) => OF_CODEX.includes(text(line, 'type')))) {
    if (content.trim() === '') throw new DispatchError('input', `${path}: the context is empty`);
    return { text: content };
  }
  const said = (isClaude ? lines.flatMap(claudeWords) : codexWords(lines))
    .map((words) => withoutInserted(words).trim())
    .filter((words) => words !== '' && !NOT_TYPED.test(words));
  if (said.length === 0) {
    const hint = "give the session's own file, from ~/.claude/projects/ or ~/.codex/sessions/";
    throw new DispatchError('input', `${path}: this transcript has none of the user's words`, hint);
  }
  const idOf = (line: unknown): string =>
    isClaude
      ? text(line, 'sessionId') || text(line, 'session_id')
      : text(line, 'type') === 'session_meta'
        ? text(line, 'payload.id')
        : '';
  const id = lines.map(idOf).findLast(Boolean);
  return { text: said.join('\n\n'), conversation: id && `${isClaude ? 'claude' : 'codex'} ${id}` };
}

function withoutInserted(words: string): string {
  const lastClosing = new Map(Array.from(words.matchAll(/<\/([\w-]+)>/g), ({ 1: name, index }) => [name, index]));
  let [kept, from] = ['', 0];
  for (const { 1: name, index } of words.matchAll(INSERTED)) {
    if (index < from || (lastClosing.get(name) ?? 0) <= index) continue;
    kept += words.slice(from, index);
    from = words.indexOf(`</${name}>`, index) + `</${name}>`.length;
  }
  return (kept + words.slice(from)).replace(/<\/?command-args>/g, '');
}

/** JSON Lines, of which the last may be half written, or the same as one list. None if the text is mostly prose. */
function recordsOf(content: string): readonly unknown[] {
  const asList = list(parseObject(`{"all":${content}}`), 'all');
  const lines = content.split('\n').flatMap((line) => line.trim() || []);
  const records = lines.flatMap((line) => parseObject(line) ?? []);
  return asList.length > 0 ? asList : records.length * 2 >= lines.length ? records : [];
}

function claudeWords(line: unknown): string[] {
  const isOwn = !['isMeta', 'isSidechain', 'isCompactSummary', 'parent_tool_use_id'].some((flag) => field(line, flag));
  // What is typed while the agent is at work.
  const isQueued =
    text(line, 'attachment.type') === 'queued_command' && text(line, 'attachment.commandMode') !== 'task-notification';
  if (isQueued && isOwn) return [text(line, 'attachment.prompt')];
  if (text(line, 'type') !== 'user' || !isOwn) return [];
  const blocks = list(line, 'message.content').filter((block) => text(block, 'type') === 'text');
  return [text(line, 'message.content'), ...blocks.map((block) => text(block, 'text'))];
}

/** Its events have only what was typed. A file without them has it among what the model was sent. */
function codexWords(lines: readonly unknown[]): string[] {
  const typed = lines
    .filter((line) => text(line, 'payload.type') === 'user_message')
    .map((line) => text(line, 'payload.message'));
  if (typed.length > 0) return typed;
  return lines
    .filter((line) => text(line, 'type') === 'response_item' && text(line, 'payload.role') === 'user')
    .flatMap((line) => list(line, 'payload.content').map((part) => text(part, 'text')));
}
