/**
 * The one place that calls cac. Left to itself it turns '007' into 7, drops '-' and throws on a value that begins with
 * '-'. So it is given a stand-in for each value, and the values are put back afterwards.
 */
import { cac } from 'cac';
import { DispatchError } from '../errors/dispatch-error.ts';
import { type Arguments, type Option, type Options, quotedName, spellingsOf } from './command.ts';

// Text such as '-1' or '- first, do this' is an operand, though it begins with a dash.
const OPTION = /^(--[a-zA-Z][\w-]*)(?:=(.*))?$|^(-[a-zA-Z])(\S+)?$/s;

export function parseArguments(argv: readonly string[], options: Options, command: string): Arguments {
  const refuse = (cause: string, more = ''): DispatchError =>
    new DispatchError('input', cause, `'dispatch ${command} -h' lists the options${more}`);
  const entries = Object.entries(options);
  const typed: string[] = [];
  const standIn = (value: string): string => `v${typed.push(value) - 1}`;
  const flags: string[] = [];
  const operands: string[] = [];
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const match = OPTION.exec(word);
    if (!match) {
      operands.push(...(word === '--' ? rest.splice(0) : [word]).map(standIn));
      continue;
    }
    const [spelling = '', attached] = match[1] ? match.slice(1, 3) : match.slice(3);
    const [key, option] = entries.find(([, candidate]) => spellingsOf(candidate).includes(spelling)) ?? [];
    if (!option) throw refuse(`unknown option '${match[1] ?? word}'`, "; text that looks like one goes after '--'");
    if (!takesValue(option) && attached !== undefined) throw refuse(`'${spelling}' takes no value`);
    const value = takesValue(option) ? (attached ?? rest.shift()) : '';
    if (value === undefined) throw refuse(`'${spelling}' needs a value`);
    flags.push(`--${key}=${standIn(value)}`);
  }

  const cli = cac();
  for (const [key, option] of entries) cli.option(`--${key} <value>`, option.help);
  const parsed = cli.parse(['', '', ...operands, ...flags], { run: false });
  const restore = (found: unknown): string[] =>
    [found ?? []].flat().map((token) => typed[Number(String(token).slice(1))] ?? '');
  const values = (key: string): string[] => restore(parsed.options[key]);
  const has = (key: string): boolean => values(key).length > 0;
  const named = (keys: readonly string[]): string =>
    entries.flatMap(([key, option]) => (keys.includes(key) ? quotedName(option) : [])).join(' or ');
  for (const [key, option] of entries.filter(([name]) => has(name) && !has('help'))) {
    const rival = option.excludes?.find(has);
    if (takesValue(option) && !option.repeats && values(key).length > 1) throw refuse(`${named([key])} is given twice`);
    if (rival) throw refuse(`${named([key])} does not go with ${named([rival])}`);
    if (option.needs?.some(has) === false) throw refuse(`${named([key])} needs ${named(option.needs)}`);
  }
  return { operands: restore(parsed.args), json: has('json'), has, value: (key) => values(key)[0], values };
}

function takesValue({ flag }: Option): boolean {
  return / [A-Z]/.test(flag);
}
