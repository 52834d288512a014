// Runs uvu test files side by side and adds up their counts. Usage: node test/run.js [PART-OF-A-PATH]...
// uvu alone passes a file that runs no test; here that is a failure. For TESTS, see support/slow.js.
import { spawn } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';

const FILE_LIMIT_MS = 40 * 60_000;
const dir = resolve(process.env.TEST_DIR ?? import.meta.dirname);
const filters = process.argv.slice(2);
/** These have commands of their own. */
const APART = ['agents', 'cluster', 'faults', 'bench', 'node_modules'];

const find = (from) =>
  readdirSync(from, { withFileTypes: true }).flatMap((entry) => {
    if (entry.isDirectory()) return APART.includes(entry.name) ? [] : find(join(from, entry.name));
    return entry.name.endsWith('.test.js') ? [join(from, entry.name)] : [];
  });
const hasSlowTests = (file) => /\/slow\.js';|^onGitHub\(/m.test(readFileSync(file, 'utf8'));
const queue = find(dir)
  .filter((file) => filters.length === 0 || filters.some((part) => file.slice(dir.length).includes(part)))
  .filter((file) => process.env.TESTS !== 'slow' || hasSlowTests(file))
  .sort((a, b) => statSync(b).size - statSync(a).size);
const totals = { passed: 0, failed: queue.length === 0 ? 1 : 0, skipped: 0, slow: 0 };
if (queue.length === 0) console.log('no test file found');

/** tsx takes a third of a second to start, and most files drive the built binary alone. */
function importsSource(file) {
  const text = readFileSync(file, 'utf8');
  const neighbours = [...text.matchAll(/from '(\.\/[^']+\.js|\.\.\/support\/[^']+)';$/gm)].map(([, path]) =>
    resolve(file, '..', path),
  );
  return /\blib\/[\w/-]+\.ts\b/.test(text) || neighbours.some(importsSource);
}

async function runFile(file) {
  const started = Date.now();
  const loader = importsSource(file) ? ['--import', import.meta.resolve('tsx')] : [];
  const child = spawn(process.execPath, [...loader, file], {
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: FILE_LIMIT_MS,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output += chunk;
    });
  }
  const code = await new Promise((done) => child.on('close', done));
  const count = (label) =>
    Number(new RegExp(`^ {2}${label}: +(\\d+)`, 'm').exec(stripVTControlCharacters(output))?.[1] ?? 0);
  const [total, passed] = [count('Total'), count('Passed')];
  const slow = output.match(/^left out as slow$/gm)?.length ?? 0;
  const isMissed = slow > 0 && !hasSlowTests(file);
  if (isMissed) output += "it leaves out slow tests, and 'npm run test:slow' would not find it";
  const failed = Math.max(total - passed, code !== 0 || total + slow === 0 || isMissed ? 1 : 0);
  totals.slow += slow;
  totals.passed += passed;
  totals.failed += failed;
  // Beside a test.only, uvu counts every other test as skipped.
  totals.skipped += process.env.TESTS === 'slow' ? (output.match(/^skipped: /gm)?.length ?? 0) : count('Skipped');
  const seconds = ((Date.now() - started) / 1000).toFixed(1);
  console.log(`${failed ? 'FAIL' : 'ok  '} ${file.slice(dir.length + 1)} (${passed} of ${total}, ${seconds}s)`);
  if (failed) console.log(total === 0 ? `no test ran\n${output}` : output);
  else for (const [line] of output.matchAll(/^(note|skipped): .*/gm)) console.log(`     ${line}`);
}

const lane = async () => {
  while (queue.length > 0) await runFile(queue.shift());
};
await Promise.all(Array.from({ length: availableParallelism() * 2 }, lane));
if (totals.slow > 0) console.log(`'npm run test:slow' runs ${totals.slow} more`);
console.log(`${totals.passed} passed, ${totals.failed} failed${totals.skipped ? `, ${totals.skipped} skipped` : ''}`);
process.exitCode = totals.failed > 0 ? 1 : 0;
