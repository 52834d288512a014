/** Puts the hook into an agent's settings, and takes it out. The rest of the file stays as it is, comments too. */

import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { applyEdits, type JSONPath, modify, type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { field, list, text as textAt } from '../backends/fields.ts';
import { HOOK_SETTINGS, type HookedAgent, hookGroup } from '../backends/hooks.ts';
import { fileError } from '../errors/dispatch-error.ts';
import { decodeText, replaceText } from '../files/encoding.ts';
import { checkNesting, isRecord, lineAt } from '../files/json.ts';
import { withLock } from '../files/lock.ts';
import { publish, removeFile } from '../files/publish.ts';
import { readBytes } from '../files/read.ts';

const IS_OURS = /dispatch(\.cjs)?'? guard hook$/;

/** With no `command`, it is taken out. */
export async function setHook(
  dir: string,
  agent: HookedAgent,
  command: string | undefined,
  dryRun: boolean,
): Promise<{ path: string; isChanged: boolean }> {
  const { file, events } = HOOK_SETTINGS[agent];
  const named = join(dir, file);
  const path = existsSync(named) ? realpathSync(named) : named;
  const edit = (): boolean => {
    const bytes = readBytes(path) ?? Buffer.alloc(0);
    const before = decodeText(bytes, path).trim() === '' ? '{}\n' : decodeText(bytes, path);
    checkNesting(before, path);
    const after = command === undefined ? without(before, path) : withHook(before, path, events, command);
    if (after === before || dryRun) return after !== before;
    if (/^\{\s*\}\s*$/.test(after) && path === named) removeFile(path);
    else publish(path, replaceText(bytes, path, after));
    return true;
  };
  const isIdle = dryRun || (command === undefined && !existsSync(path));
  return { path: named, isChanged: isIdle ? edit() : await withLock(path, edit) };
}

function withHook(source: string, path: string, events: readonly string[], command: string): string {
  const hooks = hooksIn(source, path);
  const has = (event: string): boolean =>
    list(hooks, event).some((group) => list(group, 'hooks').some((hook) => IS_OURS.test(textAt(hook, 'command'))));
  return events.reduce(
    (text, event) => (has(event) ? text : set(text, ['hooks', event, -1], hookGroup(command))),
    source,
  );
}

/** One at a time, with whatever is left empty around it. */
function without(source: string, path: string): string {
  const hooks = hooksIn(source, path);
  for (const event of Object.keys(hooks)) {
    for (const [at, group] of list(hooks, event).entries()) {
      const place = list(group, 'hooks').findIndex((hook) => IS_OURS.test(textAt(hook, 'command')));
      if (place < 0) continue;
      const sizes = [list(group, 'hooks').length, list(hooks, event).length, Object.keys(hooks).length, 2];
      const length = [5, 3, 2, 1][sizes.findIndex((size) => size > 1)];
      return without(set(source, ['hooks', event, at, 'hooks', place].slice(0, length), undefined), path);
    }
  }
  return source;
}

function hooksIn(source: string, path: string): Record<string, unknown> {
  const errors: ParseError[] = [];
  const data: unknown = parse(source, errors, { allowTrailingComma: true });
  if (errors[0])
    throw fileError(
      path,
      lineAt(source, errors[0].offset),
      `not valid JSON: ${printParseErrorCode(errors[0].error)}`,
      'nothing was changed',
    );
  const hooks = field(data, 'hooks') ?? {};
  if (
    !isRecord(data) ||
    !isRecord(hooks) ||
    Object.keys(hooks).some((event) => /^[A-Z]/.test(event) && !Array.isArray(hooks[event]))
  )
    throw fileError(path, 1, "'hooks' must be a map of lists", 'nothing was changed');
  return hooks;
}

function set(source: string, path: JSONPath, value: unknown): string {
  const indent = /^[ \t]+(?=")/m.exec(source)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: !indent.includes('\t'), tabSize: indent.length, eol: '\n' };
  return applyEdits(source, modify(source, path, value, { formattingOptions }));
}
