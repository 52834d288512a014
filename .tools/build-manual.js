import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked } from 'marked';
// @ts-expect-error marked-man ships no types
import markedMan from 'marked-man';

/**
 * Turns each Markdown page into the roff page that `man` reads.
 * @param {string} root
 * @param {string} out
 */
export function buildManual(root, out) {
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  marked.use({ ...markedMan, breaks: false, manual: 'Dispatch Manual', manVersion: version });
  mkdirSync(out, { recursive: true });
  const pages = ['man', 'protocol'].flatMap((dir) =>
    readdirSync(join(root, dir))
      .filter((file) => file.endsWith('.md'))
      .map((file) => ({
        name: file === 'README.md' ? 'dispatch-protocol.5' : file.slice(0, -3),
        source: `${dir}/${file}`,
      })),
  );
  for (const { name, source } of pages) {
    const text = readFileSync(join(root, source), 'utf8');
    // A link to a neighbouring file means nothing inside `man`.
    const roff = marked.parse(text.replace(/\[([^\]\n]+)\]\((?!https?:)[^)\s]+\)/g, '$1'));
    // Run tbl; neither hyphenate nor justify, which would break flags and names apart.
    const plain = String(roff).replace(/^\.SH .*\n/gm, '$&.nh\n.ad l\n');
    // Code and tables stand apart from the text, and the last column of two takes the room that is left.
    const spaced = plain.replace(/(?<!^\.ad l\n)^\.RS 2\n\.nf$|^\.TE$/gm, (line) =>
      line === '.TE' ? '.TE\n.sp' : `.sp\n${line}`,
    );
    writeFileSync(join(out, name), `'\\" t\n${spaced.replace(/ expand( nowarn box;\nl l)\.$/gm, '$1x.')}`);
  }
}
