/** Finds the simple commands of a shell text, with a real parser. Nothing is run. */
import { type ParsedScript, parse, type Redirection, type SyntaxNode, type Word, type WordPart } from 'unbash';
import { checkSize, LIMITS, moreThan, pastLimit } from '../../files/limits.ts';
import { pathFrom } from '../actions.ts';

/** It stands in a word for what only running the command would tell. */
export const UNKNOWN = '\ufffd';

const SUBJECT = 'the shell command';
/** A longer value or directory counts as unknown, so that `a=$a$a` cannot fill the memory. */
const LONGEST_VALUE = 4096;

export interface Simple {
  readonly words: readonly string[];
  readonly cwd: string;
  /** The files that it is redirected to, and its here-document. */
  readonly outputs: readonly { readonly path: string; readonly appends: boolean }[];
  readonly input: string | undefined;
  /** `last`: its status is the text's, if it ran. `needed`: the text succeeds only if it does. */
  readonly status: 'last' | 'needed' | 'lost';
}

interface Scope {
  cwd: string;
  readonly variables: Map<string, string>;
}

export function simpleCommands(source: string, cwd: string, status: Simple['status'] = 'last'): Simple[] {
  checkSize(source.length, LIMITS.commandBytes, SUBJECT);
  const found: Simple[] = [];
  let [depth, visits] = [0, 0];
  const inner = (scope: Scope): Scope => ({ cwd: scope.cwd, variables: new Map(scope.variables) });
  const expand = (word: Pick<Word, 'value' | 'parts'>, scope: Scope): string =>
    word.parts?.map((part) => expandPart(part, scope)).join('') ?? word.value;
  const expandPart = (part: WordPart, scope: Scope): string => {
    if (part.type === 'DoubleQuoted' || part.type === 'LocaleString')
      return expand({ value: '', parts: part.parts }, scope);
    if ('script' in part && part.script) visit(part.script, inner(scope), 'lost');
    if (!part.type.endsWith('Expansion') && part.type !== 'ProcessSubstitution')
      return 'value' in part ? part.value : part.text;
    if (/^(\$\(|`)mktemp\b/.test(part.text)) return '/tmp/any';
    if (part.type === 'BraceExpansion') return part.text.replace(/^\{.*,|\}$/g, '');
    const name = /^\$\{?(\w+)\}?$/.exec(part.text)?.[1] ?? '';
    const value = scope.variables.get(name);
    if (value !== undefined && value.length > LONGEST_VALUE) return UNKNOWN;
    return value ?? (name === 'PWD' ? scope.cwd : /^(HOME|TMPDIR|DISPATCH_TASK_DIR)$/.test(name) ? '~' : UNKNOWN);
  };
  const redirected = (redirects: readonly Redirection[], scope: Scope): Pick<Simple, 'outputs' | 'input'> => {
    let input: string | undefined;
    const outputs = redirects.flatMap((each) => {
      const target =
        each.type === 'HereDoc'
          ? expand({ value: each.body.text, parts: each.body.parts }, scope)
          : each.target && expand(each.target, scope);
      if (each.type !== 'Redirect') input = target;
      const isWrite = each.operator.includes('>') && target && !(each.operator === '>&' && /^(\d+|-)$/.test(target));
      return isWrite ? { path: target, appends: each.operator.endsWith('>>') } : [];
    });
    return { outputs, input };
  };
  const visit = (node: SyntaxNode | ParsedScript | undefined, scope: Scope, own: Simple['status']): void => {
    // A level of the shell is a statement, with at most a few nodes between it and the next.
    const level = Number(node?.type === 'Statement');
    depth += level;
    if (depth > LIMITS.depth + 1) throw tooDeep();
    if (level && ++visits > LIMITS.steps) throw pastLimit(SUBJECT, `it has ${moreThan(LIMITS.steps, 'statements')}`);
    visitParts(node, scope, own);
    depth -= level;
  };
  const visitParts = (node: SyntaxNode | ParsedScript | undefined, scope: Scope, own: Simple['status']): void => {
    switch (node?.type) {
      case 'Script':
      case 'CompoundList':
        for (const each of node.commands) visit(each, scope, each === node.commands.at(-1) ? own : 'lost');
        break;
      case 'Statement':
        visit(node.command, scope, node.background ? 'lost' : own);
        break;
      case 'AndOr':
        for (const each of node.commands)
          visit(
            each,
            scope,
            node.operators.includes('||') || own === 'lost' ? 'lost' : each === node.commands.at(-1) ? own : 'needed',
          );
        break;
      case 'Pipeline': {
        const isNegated = node.prefixes.some(({ type }) => type === 'Negation');
        for (const each of node.commands)
          visit(
            each,
            node.commands.length > 1 ? inner(scope) : scope,
            each === node.commands.at(-1) && !isNegated ? own : 'lost',
          );
        break;
      }
      case 'Subshell':
      case 'BraceGroup':
        visit(node.body, node.type === 'Subshell' ? inner(scope) : scope, own);
        break;
      case 'Redirected':
        found.push({ words: [], cwd: scope.cwd, status: 'lost', ...redirected(node.redirects, scope) });
        visit(node.command, scope, own);
        break;
      case 'For':
        for (const word of node.wordlist?.slice(0, 5) ?? [{ value: UNKNOWN }]) {
          scope.variables.set(node.name.value, expand(word, scope));
          if (found.length < 1000) visit(node.body, scope, 'lost');
        }
        break;
      case 'If':
        for (const each of [node, ...node.elif].flatMap(({ clause, then }) => [clause, then]))
          visit(each, scope, 'lost');
        visit(node.else, scope, 'lost');
        break;
      case 'Case':
        for (const { body } of node.items) visit(body, scope, 'lost');
        break;
      case 'While':
      case 'Function':
      case 'Select':
      case 'ArithmeticFor':
        if (node.type === 'While') visit(node.clause, scope, 'lost');
        visit(node.body, scope, 'lost');
        break;
      case 'Command': {
        for (const each of [...node.prefix, ...node.args])
          if (each.type === 'Assignment')
            scope.variables.set(each.name, each.value.type === 'Word' ? expand(each.value, scope) : UNKNOWN);
        const words = [node.name ?? [], node.args]
          .flat()
          .map((each) => (each.type === 'Word' ? expand(each, scope) : each.text));
        found.push({ words, cwd: scope.cwd, status: own, ...redirected(node.redirects, scope) });
        if (words[0] === 'cd' || words[0] === 'pushd')
          scope.cwd = pathFrom(
            scope.cwd,
            words
              .slice(1)
              .find((word) => !/^-./.test(word))
              ?.replace(/^-$/, '..') ?? '~',
          );
        if (scope.cwd.length > LONGEST_VALUE) scope.cwd = pathFrom(cwd, UNKNOWN);
        break;
      }
    }
  };
  try {
    visit(parse(source), { cwd, variables: new Map() }, status);
  } catch (error) {
    // The parser has run out of stack.
    throw error instanceof RangeError ? tooDeep() : error;
  }
  return found;
}

function tooDeep(): Error {
  return pastLimit(SUBJECT, `it is nested more than ${LIMITS.depth} deep`);
}
