// Lists what a program can rely on, one thing to a line. `node --import tsx test/released/interface.js` adds what is new to
// interface.txt, and never takes a line away.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as api from '../../dist/index.js';
import { COMMON_OPTIONS, spellingsOf } from '../../lib/cli/command.ts';
import { COMMANDS } from '../../lib/cli/table.ts';
import { SHAPE } from '../../lib/config/schema.ts';
import { TOOLS } from '../../lib/mcp/tools.ts';
import { ROOT, scratchDir } from '../support/project.js';

const FILE = join(import.meta.dirname, 'interface.txt');

export const promised = () => (existsSync(FILE) ? readFileSync(FILE, 'utf8').trimEnd().split('\n') : []);

async function* commands() {
  for (const [name, { load }] of COMMANDS) {
    const { operands, options } = (await load()).command;
    yield `command ${name}`;
    for (const action of operands.match(/(?<![\w-])[a-z][a-z-]*/g) ?? []) yield `command ${name} ${action}`;
    for (const option of Object.values({ ...options, ...COMMON_OPTIONS })) {
      const value = / [A-Z]/.test(option.flag) ? ` VALUE${option.repeats ? '...' : ''}` : '';
      for (const spelling of spellingsOf(option)) yield `command ${name} ${spelling}${value}`;
      for (const choice of option.choices ?? []) yield `command ${name} ${spellingsOf(option).at(-1)}=${choice}`;
    }
  }
}

function* keysOf(shape, path) {
  if (typeof shape === 'string') yield `config ${path.join('.')}`;
  else for (const [key, inner] of Object.entries(shape)) yield* keysOf(inner, [...path, key]);
}

/** Each field with each type or value that it can have. */
function* fieldsOf(schema, path) {
  for (const each of schema.anyOf ?? schema.oneOf ?? []) yield* fieldsOf(each, path);
  for (const value of schema.enum ?? ('const' in schema ? [schema.const] : [])) yield `${path} = ${value}`;
  if (schema.items) yield* fieldsOf(schema.items, `${path}[]`);
  for (const [key, inner] of Object.entries(schema.properties ?? {})) yield* fieldsOf(inner, `${path}.${key}`);
  if (schema.type && !schema.properties && !schema.items && !schema.enum && !('const' in schema))
    for (const type of [schema.type].flat()) yield `${path}: ${type}`;
}

export async function offered() {
  const lines = [...keysOf(SHAPE, [])];
  for await (const line of commands()) lines.push(line);
  for (const name of Object.keys(api)) lines.push(`api ${name}`);
  for (const name of Object.keys(await api.openProject(scratchDir()))) lines.push(`api project.${name}`);
  const declared = readFileSync(join(ROOT, 'dist/types/index.d.ts'), 'utf8');
  for (const [name] of declared.matchAll(/\b[A-Z]\w+(?=[^{}]*\} from)/g)) lines.push(`api type ${name}`);
  for (const [name, { schema }] of Object.entries(TOOLS))
    lines.push(`mcp ${name}`, ...Object.keys(schema.entries).map((key) => `mcp ${name} ${key}`));
  for (const file of readdirSync(join(ROOT, 'protocol/schemas'))) {
    const schema = JSON.parse(readFileSync(join(ROOT, 'protocol/schemas', file), 'utf8'));
    lines.push(...fieldsOf(schema, `json ${file.split('.')[0]}`));
  }
  return [...new Set(lines)].sort();
}

if (process.argv[1] === import.meta.filename)
  writeFileSync(FILE, `${[...new Set([...promised(), ...(await offered())])].sort().join('\n')}\n`);
