// TOTEM=DIR takes the rules of a real .totem directory, in place of the made-up ones.

import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/project.js';
import { Linted, totemFile } from '../support/rules.js';
import { floor } from './measure.js';

const CALLS = ['map', 'filter', 'join', 'split', 'slice', 'replace', 'test', 'push', 'has', 'get', 'trim', 'includes'];

/** Half are regular expressions and half ast-grep patterns, with 177 lists of globs. Most name a call that the code has. */
function madeUpRules() {
  return Array.from({ length: 385 }, (_, at) => {
    const [call, isHit] = [CALLS[(at >> 1) % CALLS.length], at % 41 === 0];
    const pattern = isHit ? `\\.${call}\\(` : `\\b(?:const|let)\\s+\\w+\\s*=.*\\.${call}\\(['"]old${at}`;
    const astGrepPattern = isHit ? `$A.${call}($$$)` : `$A.${call}(${at % 8 === 1 ? at : `old${at}`}, $$$)`;
    return {
      lessonHash: String(at).padStart(16, '0'),
      severity: 'warning',
      message: `Rule ${at}. ${'It says what to do instead. '.repeat(30)}`,
      fileGlobs: ['**/*.ts', '**/*.js', `!**/part${at % 177}/**`],
      ...(at % 2 === 0 ? { pattern } : { engine: 'ast-grep', astGrepPattern }),
    };
  });
}

/** The added lines are dispatch's own source. */
export function stagedLint(count = 2000) {
  const project = new Linted({}, { files: totemFile(...madeUpRules()) });
  if (process.env.TOTEM) {
    cpSync(join(process.env.TOTEM, 'compiled-rules.json'), project.path('.totem/compiled-rules.json'));
    project.commit('real rules');
  }
  const dir = join(ROOT, 'lib/sync');
  const names = readdirSync(dir).filter((each) => each.endsWith('.ts'));
  // More than 2,000 lines are the same 2,000 again, so that the job grows in size alone.
  for (let copy = 0; copy < count / 2000; copy++) {
    let left = 2000;
    for (const name of names) {
      const lines = readFileSync(join(dir, name), 'utf8').trimEnd().split('\n').slice(0, left);
      if (left > 0) project.write(`packages/cli${copy || ''}/src/${name}`, `${lines.join('\n')}\n`);
      left -= lines.length;
    }
  }
  project.git('add', '-A');
  const { code, stdout, stderr } = project.run(['lint', '--staged']);
  if (stdout === '' || !stderr.includes(`385 rules; ${count} lines`)) throw new Error(stderr);
  return {
    project,
    args: () => ['lint', '--staged'],
    status: code,
    check: (out) => out === stdout,
    beside: process.env.TOTEM ? {} : { bare: { command: floor('lint'), check: (out) => Number(out) > 0 } },
  };
}
