/** The small things that every section is made of. */
import type { ComponentChildren, JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { formatElapsed } from '../../task/figures.ts';
import { useNow } from './live.ts';
import type { Placed } from './placed.ts';

export function Section(props: {
  title: string;
  count?: number;
  isHalf?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <section class={props.isHalf ? 'half' : undefined} aria-label={props.title}>
      <h2>
        {props.title} {props.count ? <span class="count">{props.count}</span> : null}
      </h2>
      {props.children}
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}

export function Badge({ state }: { state: string }): JSX.Element {
  return <span class={`badge ${state}`}>{state}</span>;
}

export function TaskLink({ task }: { task: Placed }): JSX.Element {
  return (
    <span class="name">
      <a href={`#${task.key}`} dir="auto" title={task.title}>
        {task.title}
      </a>
      {task.repository && <small class="repository">{task.repository}</small>}
      <small class="id">{task.id}</small>
    </span>
  );
}

/** A long list is drawn a part at a time, which is what keeps the page quick. */
export function Rows<T>({
  items,
  first,
  draw,
}: {
  items: readonly T[];
  first: number;
  draw: (item: T) => JSX.Element;
}): JSX.Element {
  const [shown, setShown] = useState(first);
  return (
    <>
      <ul class="rows">{items.slice(0, shown).map(draw)}</ul>
      {items.length > shown && (
        <button type="button" class="more" onClick={() => setShown(shown + 100)}>
          Show more ({items.length - shown} left)
        </button>
      )}
    </>
  );
}

/** Where the clipboard cannot be had, as on plain HTTP from another machine, the text is selected. */
export function Command({ line }: { line: string }): JSX.Element {
  const [code, [said, say]] = [useRef<HTMLElement>(null), useState('Copy')];
  const copy = async (): Promise<void> => {
    try {
      // A paste and an Enter must not send the placeholder as an answer.
      await navigator.clipboard.writeText(line.replace(/ TEXT$/, ' '));
      say('Copied');
    } catch {
      if (code.current) getSelection()?.selectAllChildren(code.current);
      say('Selected');
    }
    setTimeout(() => say('Copy'), 1500);
  };
  return (
    <span class="command">
      <code ref={code}>{line}</code>
      <button type="button" onClick={copy} aria-label={`${said}: ${line}`}>
        {said}
      </button>
    </span>
  );
}

export function Elapsed({ since }: { since: string }): JSX.Element {
  useNow(1000);
  return <>{formatElapsed(Date.now() - Date.parse(since))}</>;
}

export function clockTime(time: string | number, withSeconds = false): string {
  const date = new Date(time);
  const day = date.toDateString() === new Date().toDateString() ? {} : ({ month: 'short', day: 'numeric' } as const);
  return date.toLocaleString([], {
    ...day,
    hour: '2-digit',
    minute: '2-digit',
    second: withSeconds ? '2-digit' : undefined,
  });
}
