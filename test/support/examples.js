import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './project.js';

/** The code blocks of the README or of a page such as `gates.7`, each with its heading and its number under that. */
export function examplesOf(page) {
  const source = readFileSync(join(ROOT, page === 'README' ? 'README.md' : `man/dispatch-${page}.md`), 'utf8');
  let [heading, number] = ['', 0];
  return [...source.matchAll(/^## ([^\n]*)$|^ *(`{3,})\w*\n(.*?)^ *\2$/gms)].flatMap(([, title, , text]) => {
    if (title === undefined) return { heading, number: ++number, text };
    [heading, number] = [title, 0];
    return [];
  });
}

/** Call it with literals: test/man/examples.test.js reads the calls, to find the examples that nothing runs. */
export function example(page, heading, number = 1) {
  const found = examplesOf(page).find((each) => each.heading === heading && each.number === number);
  if (!found) throw new Error(`${page} has no example ${number} under '${heading}'`);
  return found.text;
}

/** Runs a shell example, every command of which must succeed, and gives its output. */
export function follow(project, script) {
  // -e passes over a failure before '&&', and dash has no pipefail.
  const { code, stdout, stderr } = project.exec('bash', ['-eo', 'pipefail', '-c', script.replaceAll(' && ', '; ')]);
  if (code !== 0) throw new Error(`exit ${code} from:\n${script}\n${stdout}${stderr}`);
  return stdout;
}
