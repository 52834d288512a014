/** Comments that excuse a finding. */

export type Suppression =
  | { readonly reason: string }
  /** It names the rule and gives no reason, so it does not count. */
  | { readonly reason: undefined };

const COMMENT = String.raw`(?:(?<!\/)\/\/+|\/\*+|(?<!#)#+|<!--|--|(?<!;);+|(?<!%)%+|^\s*\*)\s*`;
const IDS = String.raw`[\w./-]+(?:\s*,\s*[\w./-]+)*`;
const OURS = new RegExp(String.raw`${COMMENT}dispatch-ignore(-next-line)?:?\s+(${IDS})(.*)`);
/** The start of a Totem rule's id. */
const HASH = /^[\da-f]{6,}$/;
const MOST_ABOVE = 100;
const TOTEM_CONTEXT = /(?:totem|shield)-context:(.*)/;

/** `line` counts from 1. A comment covers its own line, or the next if it stands alone or says so. */
export function findSuppression(lines: readonly string[], line: number, id: string): Suppression | undefined {
  const [own = '', above = ''] = [lines[line - 1], lines[line - 2]];
  const context = TOTEM_CONTEXT.exec(own) ?? TOTEM_CONTEXT.exec(above);
  if (context || own.includes('totem-ignore') || above.includes('totem-ignore-next-line'))
    return { reason: reasonIn(context?.[1] ?? '') ?? 'totem-ignore' };
  for (let at = line - 1; at >= Math.max(0, line - 1 - MOST_ABOVE); at--) {
    const [text = '', isOwn] = [lines[at], at === line - 1];
    const match = text.includes('dispatch-ignore') ? OURS.exec(text) : null;
    const standsAlone = match !== null && /^\s*\{?$/.test(text.slice(0, match.index));
    const covers = match !== null && (isOwn ? !match[1] : standsAlone || Boolean(match[1]));
    if (
      covers &&
      match[2]?.split(/\s*,\s*/).some((typed) => typed === id || (HASH.test(typed) && id.startsWith(typed)))
    )
      return { reason: reasonIn(match[3] ?? '') };
    // Several may stand above one line.
    if (!isOwn && !standsAlone) return undefined;
  }
  return undefined;
}

function reasonIn(rest: string): string | undefined {
  const reason = rest
    .replace(/(\*\/|-->).*/, '')
    .replace(/^[\s:–—-]+/, '')
    .trim();
  return /[\p{L}\p{N}]/u.test(reason) ? reason : undefined;
}
