// Runs the benchmark, and exits 1 if a goal is missed. Usage: node test/bench/run.js [--scale] [PART-OF-A-NAME]...
import { cpus } from 'node:os';
import { GOALS } from './goals.js';
import { SCALE } from './scale.js';

const words = process.argv.slice(2);
const filters = words.filter((word) => word !== '--scale');
const chosen = (words.includes('--scale') ? [...GOALS, ...SCALE] : GOALS).filter(
  ({ name }) => filters.length === 0 || filters.some((part) => name.includes(part)),
);

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);
let missed = chosen.length === 0;
for (const { name, goal, unit = 'node starts', measure } of chosen) {
  const { value, note } = await Promise.resolve()
    .then(measure)
    .catch((error) => ({ value: NaN, note: error.stack }));
  const isMiss = !(value <= (goal ?? Infinity));
  const figure = `${value.toFixed(2).padStart(7)} ${unit}`;
  console.log(`${isMiss ? 'MISS' : 'ok  '} ${name.padEnd(30)} ${figure} (goal ${goal ?? 'none'}; ${note})`);
  missed ||= isMiss;
}
process.exitCode = missed ? 1 : 0;
