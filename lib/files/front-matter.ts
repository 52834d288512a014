import matter from 'gray-matter';
import type * as v from 'valibot';
import { fileError } from '../errors/dispatch-error.ts';
import { lineAt } from './json.ts';
import { checkSize, LIMITS, moreThan, pastLimit } from './limits.ts';
import { parseYaml } from './yaml.ts';

/** `skipped` is the number of lines above the body. */
export function parseFrontMatter<S extends v.GenericSchema>(
  text: string,
  path: string,
  schema: S,
): { data: v.InferOutput<S>; body: string; skipped: number } {
  // Blank lines above the front matter would otherwise turn its checks into prose without a word.
  const start = text.lastIndexOf('\n', text.search(/[^ \t\n]/)) + 1;
  const line = lineAt(text, start);
  const toml = /^(\+\+\+|;;;)[ \t]*\n/.exec(text.slice(start))?.[1];
  if (toml)
    throw fileError(
      path,
      line,
      `front matter must be YAML, not what '${toml}' begins`,
      "begin it with a line of '---'",
    );
  const language = /^---(?!-)(.*)/.exec(text.slice(start))?.[1];
  if (language === undefined) return { data: parseYaml('', path, schema), body: text, skipped: 0 };
  // gray-matter picks its parser by this word, and would execute '---js'.
  if (!/^(ya?ml)?$/i.test(language.trim())) {
    throw fileError(
      path,
      line,
      `front matter must be YAML, not '${language.trim().slice(0, 80)}'`,
      "begin it with a line of '---'",
    );
  }
  const source = `---${text.slice(start + 3 + language.length)}`;
  const end = source.indexOf('\n---');
  if (end < 0) throw fileError(path, line, "the front matter has no closing '---'");
  checkSize(end, LIMITS.yamlBytes, `${path}:${line}: the front matter`);
  // gray-matter takes quadratic time over white space.
  if (
    source
      .slice(0, end)
      .match(/\s+/g)
      ?.some(({ length }) => length > LIMITS.blankRun)
  )
    throw pastLimit(
      `${path}:${line}`,
      `the front matter has ${moreThan(LIMITS.blankRun, 'blank characters in a row')}`,
    );

  let block = '';
  const readBlock = (text: string): object => {
    // The library leaves out the last line break, which a block of text may need.
    block = `${text}\n`;
    return {};
  };
  const { content } = matter(source, { engines: { yaml: readBlock } });
  return {
    data: parseYaml(block, path, schema, line - 1),
    body: content,
    skipped: lineAt(text, text.length - content.length) - 1,
  };
}
