/** The one form of a rule. Each file format is a reader into it. */

import type { RuleLevel } from '../config/values.ts';
import type { Speech, Spoken } from '../text/speech.ts';

export const ENGINES = ['regex', 'keyword', 'ast-grep', 'sequence', 'model'] as const;
/** What a pattern is matched against. */
export const SCOPES = ['lines', 'prose', 'sentences', 'headings'] as const;
/** When a rule on output may fire again in one conversation. */
export const REPEATS = ['once', 'after-gap', 'always'] as const;
export const QUOTINGS = ['comments', 'strings'] as const;
export type Quoting = (typeof QUOTINGS)[number];

export type Matcher =
  | { readonly engine: 'regex' | 'keyword' | 'sequence'; readonly regex: RegExp }
  | Question
  | {
      readonly engine: 'ast-grep';
      /** With `rule`, and perhaps `constraints` and `utils`. */
      readonly config: Readonly<Record<string, unknown>>;
      readonly languages: readonly string[];
    };

/** What a model is asked. `check` scores the density of its findings, and `judge` its ratings of the criteria. */
export interface Question {
  readonly engine: 'model';
  readonly prompt: string;
  /** The project's style guide. */
  readonly guide?: string | undefined;
  readonly type: 'check' | 'judge';
  readonly strictness: number;
  readonly target: Aim | undefined;
  readonly criteria: readonly Criterion[];
  readonly isChunked: boolean;
  readonly needsWeb: boolean;
}

export interface Criterion {
  readonly id: string;
  readonly name: string;
  readonly weight: number;
  readonly target?: Aim | undefined;
}

/** The part of a document that a question is about. */
export interface Aim {
  readonly regex: RegExp;
  readonly group: number;
  readonly isRequired: boolean;
  readonly suggestion: string | undefined;
}

export interface Rule {
  readonly id: string;
  readonly format: 'native' | 'totem' | 'vectorlint' | 'kustos';
  /** Its file. */
  readonly path: string;
  readonly severity: RuleLevel;
  /** Its severity in its own format's words. */
  readonly level?: string | undefined;
  /** What it is matched against: files, or what an agent says and runs. */
  readonly on: 'files' | 'output';
  readonly repeat?: { readonly policy: (typeof REPEATS)[number]; readonly gap: number } | undefined;
  readonly matcher: Matcher;
  /** The pattern as it was written. */
  readonly pattern: string;
  /** Globs; none for every file. */
  readonly files: readonly string[];
  /** In place of the globs: the rule as it holds for the file at an absolute path, if it does. */
  readonly forFile?: ((path: string) => Rule | undefined) | undefined;
  /** With none, it is the lines of a file, and the speech of a transcript. */
  readonly scope?: (typeof SCOPES)[number] | undefined;
  /** Where a hit does not count. */
  readonly skip: readonly Quoting[];
  /** A hit is excused if this is found. */
  readonly unless?: { readonly regex: RegExp; readonly scope: 'line' | 'file' } | undefined;
  /** One line, and the whole explanation. */
  readonly message: string;
  readonly lesson: string;
  readonly tags: readonly string[];
  readonly bad: readonly string[];
  readonly good: readonly string[];
  /** Why its severity is not the one that its file gives, or why it does not run. */
  readonly remark?: string | undefined;
  /** If `compile --upgrade` wrote it: how many of its verdicts are about what it was before. */
  readonly oldVerdicts?: number | undefined;
}

/** A text to check. */
export interface Document {
  /** As it is reported. */
  readonly path: string;
  readonly text: string;
  readonly lines: readonly string[];
  /** The lines that count, from 1; undefined for all. */
  readonly added: ReadonlySet<number> | undefined;
  /** Those that apply to it. */
  readonly rules: readonly Rule[];
  /** Of a transcript, if a rule needs it. */
  readonly speech?: Speech | undefined;
}

/** Lines and columns count from 1, columns in UTF-16 units. The end is exclusive. */
export interface Span {
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export interface Hit extends Span {
  readonly rule: Rule;
  readonly document: Document;
  /** Set if this is no match, but the place where the rule had to be stopped. */
  readonly trouble?: string;
  readonly spoken?: Spoken | undefined;
  readonly opinion?: Opinion | undefined;
}

/** What a model rule says of one place. */
export interface Opinion {
  /** The rule's, and perhaps a criterion's after it. */
  readonly id: string;
  readonly severity: RuleLevel;
  readonly message: string;
  readonly suggestion?: string | undefined;
  /** The document's, for this rule. */
  readonly score?: number | undefined;
  /** It is about the document, so it counts whichever lines were added. */
  readonly isOfWhole?: boolean;
}

export const OUT_OF_TIME = 'ran out of time';

/** `trouble` says what the rule did, as in "ran out of time". */
export function stoppedAt(rule: Rule, document: Document, trouble: string, line = 1): Hit {
  return { rule, document, line, column: 1, endLine: line, endColumn: 1, trouble };
}

export function isTranscript(path: string): boolean {
  return /\.(vtt|srt)$/i.test(path);
}

export function isMarkdown(path: string): boolean {
  return /\.(md|mdx|markdown)$/i.test(path);
}

export function needsModel({ matcher }: Rule): boolean {
  return matcher.engine === 'model';
}

/** Its regular expression is tried on the file's lines as they stand. */
export function readsLines({ matcher: { engine }, scope }: Rule, path: string): boolean {
  return (engine === 'regex' || engine === 'keyword') && (scope ? scope === 'lines' : !isTranscript(path));
}

export function isActive({ severity, on }: Rule): boolean {
  return severity !== 'off' && on === 'files';
}

/** The first paragraph that is no heading, on one line. */
export function gistOf(text: string): string {
  const paragraphs = text.trim().split(/\n\s*\n/);
  const first = paragraphs.find((each) => !/^#+ .*$/.test(each)) ?? paragraphs[0] ?? '';
  return first.replace(/^#+ /, '').replace(/\s+/g, ' ').trimEnd();
}

/** A rule gets more time for a large text. */
export function timeFor({ text }: Document, limitMs: number): number {
  return limitMs * Math.max(1, text.length / 500_000);
}

/** At the commas that are in no braces. */
export function splitGlobs(text: string): string[] {
  return text.split(/,(?![^{]{0,1000}\})/).flatMap((glob) => glob.trim() || []);
}
