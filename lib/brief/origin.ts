import { printableLine } from '../files/printable.ts';
import { commitSettings } from '../git/commit.ts';
import { resolveCommit } from '../git/refs.ts';
import type { Project } from '../task/project.ts';

export type Origin = Readonly<Record<string, string | undefined>>;

/** What each agent tells the commands that it runs. */
const CONVERSATION_VARIABLES = {
  DISPATCH_CONVERSATION: '',
  CLAUDE_CODE_SESSION_ID: 'claude ',
  CODEX_THREAD_ID: 'codex ',
  COPILOT_AGENT_SESSION_ID: 'copilot ',
  CURSOR_CONVERSATION_ID: 'cursor ',
};

/** `conversation` is that of a transcript, for when no agent is the caller. */
export async function readOrigin({ here }: Project, conversation: string | undefined): Promise<Origin> {
  const [settings, commit] = here ? await Promise.all([commitSettings(here.top), resolveCommit(here.top, 'HEAD')]) : [];
  const [variable, agent] = Object.entries(CONVERSATION_VARIABLES).find(([name]) => process.env[name]) ?? [];
  return {
    Date: new Date().toISOString().slice(0, 10),
    Author: settings?.author ?? process.env.USER ?? process.env.LOGNAME,
    Commit: commit,
    Conversation: variable ? `${agent}${process.env[variable]}` : conversation,
  };
}

export function formatOrigin(origin: Origin): string {
  return Object.entries(origin)
    .flatMap(([name, value]) => (value ? `- ${name}: ${printableLine(value)}` : []))
    .join('\n');
}
