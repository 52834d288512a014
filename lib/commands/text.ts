import { defineCommand, ONE_OR_MORE } from '../cli/command.ts';
import { fileOperand, inputBytes } from '../cli/input.ts';
import { printRecords } from '../cli/records.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { decodeExactly } from '../files/encoding.ts';
import { LIMITS } from '../files/limits.ts';
import { readBytes, readNamedFile } from '../files/read.ts';
import { entities, tags } from '../text/analyse.ts';
import { type Piece, placeFinder } from '../text/piece.ts';
import { sentences } from '../text/sentences.ts';
import type { Example } from '../text/taught.ts';
import { tokens } from '../text/tokens.ts';
import { type Action, defineAction, runAction } from './shared/choose-action.ts';

type Item = Piece & { readonly kind?: string; readonly tag?: string; readonly label?: string };
type Stage = (text: string, examples: readonly Example[]) => Item[] | Promise<Item[]>;

const OPTIONS = {
  examples: { flag: '--examples FILE', help: 'entities: learn further labels from these', repeats: true },
} as const;

const STAGES = {
  tokens: stage(tokens),
  sentences: stage(sentences),
  tags: stage(tags),
  entities: stage(entities, ['examples']),
};

export const command = defineCommand({
  operands: `${Object.keys(STAGES).join('|')} [FILE|-]`,
  count: ONE_OR_MORE,
  options: OPTIONS,
  run: (args) => runAction('text', STAGES, OPTIONS, args),
});

function stage(find: Stage, takes: readonly 'examples'[] = []): Action<'examples'> {
  return defineAction('[FILE]', takes, async () => async (args, [file]) => {
    const examples = await Promise.all(
      args
        .values('examples')
        .map(async (path) => (await import('../text/examples.ts')).parseExamples(readNamedFile(path), path)),
    );
    const text = readSource(fileOperand(file));
    const placeOf = placeFinder(text);
    const records = (await find(text, examples.flat())).map((item) => ({ ...item, ...placeOf(item.start) }));
    await printRecords(args.json, records, (item) => [
      item.text,
      ...[item.tag ?? item.label ?? []].flat(),
      String(item.start),
      String(item.end),
    ]);
    return 0;
  });
}

function readSource(path: string | undefined): string {
  if (path === undefined) return decodeExactly(inputBytes(LIMITS.proseBytes), 'standard input');
  const bytes = readBytes(path, LIMITS.proseBytes);
  if (!bytes) throw new DispatchError('input', `${path}: there is no such file`);
  return decodeExactly(bytes, path);
}
