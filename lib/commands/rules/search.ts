import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import * as v from 'valibot';
import { notice, report } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { loadConfig } from '../../config/config.ts';
import { count, parseValue } from '../../config/values.ts';
import { KINDS, readPassages } from '../../rules/knowledge.ts';
import { rulesRoot } from '../../rules/load.ts';
import { bestLine, rank } from '../../rules/search.ts';
import { findProject } from '../../task/project.ts';
import { fromHere } from './open.ts';
import type { RulesArguments } from './options.ts';

const Kind = v.picklist(KINDS, `must be one of ${KINDS.join(', ')}`);

export async function search(args: RulesArguments, words: readonly string[]): Promise<number> {
  const limit = parseValue(count(1), args.value('limit') ?? '10', "'--limit'");
  const kinds = args.has('kind') ? args.values('kind').map((kind) => parseValue(Kind, kind, "'--kind'")) : KINDS;
  const project = findProject();
  const [own, { links }] = [rulesRoot(project), (await loadConfig(project)).rules];
  for (const link of links.filter((dir) => !existsSync(dir))) notice(`the linked project '${link}' is missing`);
  const passages = await Promise.all(
    [...new Set([own, ...links])].map((root) => readPassages(root, [...new Set(kinds)], report)),
  );
  const records = rank(passages.flat(), words.join(' '), { isLoose: true })
    .slice(0, limit)
    .map((found) => {
      const { kind, id, title, score, root, path, line, text } = found;
      return {
        id,
        kind,
        title,
        score: Number(score.toFixed(2)),
        project: root,
        path,
        line,
        match: bestLine(found),
        text,
      };
    });
  await printRecords(
    args.json,
    records,
    ({ kind, id, title, project: root, path, line, match }) => {
      const place =
        kind === 'rule' || !isAbsolute(path)
          ? `${root === own ? '' : `${fromHere(root)}:`}${id}`
          : `${fromHere(path)}${line ? `:${line}` : ''}`;
      return [place, kind, match.includes(title.replace(/…$/, '')) ? match : `${title}${match && `: ${match}`}`];
    },
    ['WHERE', 'KIND', 'TEXT'],
  );
  if (records.length === 0) notice('nothing was found');
  return Number(records.length === 0);
}
