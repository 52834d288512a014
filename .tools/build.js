import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import * as esbuild from 'esbuild';
import { buildManual } from './build-manual.js';

/**
 * The commands that must be quickest get their chunks in one file, since each file costs a tenth of a millisecond. Beside
 * each stand the modules that it nearly always goes on to import.
 * @type {Record<string, string[]>}
 */
const PACKS = {
  ...{ tick: [], 'ipc-answer': [], status: [], reconcile: [], wait: [], show: [], merge: [] },
  lint: [],
  brief: ['commands/brief/one.ts'],
  spawn: ['task/breaker.ts', 'task/cooldown.ts', 'reconcile/start.ts'],
  runner: ['files/front-matter.ts', 'files/yaml.ts', 'reconcile/conclude.ts', 'reconcile/line.ts'],
  guard: ['commands/guard/hook.ts', 'guard/current.ts', 'guard/hooks/workflow.ts'],
  sync: ['commands/sync/status.ts', 'sync/ignored.ts'],
};

/** @param {string} root */
export async function build(root) {
  const dist = join(root, 'dist');
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: { main: 'lib/cli/main.ts', index: 'lib/index.ts' },
    outdir: 'dist/lib',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    // The other build of jsonc-parser loads its parts in a way that cannot be bundled.
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    // isomorphic-git would pass each object through a Response, and Node takes two starts to load that.
    define: { CompressionStream: 'undefined' },
    metafile: true,
    write: false,
    plugins: [leaveOutUnusedParts],
  });
  rmSync(dist, { recursive: true, force: true });
  const caches = join(dist, 'cache', `${process.version}-${process.platform}-${process.arch}`);
  for (const dir of [join(dist, 'lib'), caches]) mkdirSync(dir, { recursive: true });
  /** @type {Map<string, string>} */
  const chunks = new Map();
  const converted = await Promise.all(
    outputFiles.map(async ({ path, text }) => ({ path, chunk: await toChunk(text) })),
  );
  for (const { path, chunk } of converted) {
    const name = basename(path);
    chunks.set(name, chunk);
    writeFileSync(path, chunk);
    writeFileSync(join(caches, name), chunk.length < 500_000 ? withCache(chunk, name, chunk.length < 180_000) : '');
  }
  for (const [command, modules] of Object.entries(PACKS)) {
    const members = chunksOf(metafile, ['cli/main.ts', 'cli/invoke.ts', `commands/${command}.ts`, ...modules]);
    const pack = `({${members.map((name) => `'./${name}': ${chunks.get(name)}`).join(',\n')}})`;
    writeFileSync(join(caches, `${command}.pack`), withCache(pack, `${command}.pack`, true));
  }
  await esbuild.build({
    absWorkingDir: root,
    entryPoints: ['lib/rules/syntax-process.ts'],
    outfile: 'dist/syntax-process.cjs',
    bundle: true,
    platform: 'node',
    // It is native code, and the package's one dependency.
    external: ['@ast-grep/napi'],
  });
  await esbuild.build({
    absWorkingDir: root,
    entryPoints: ['page.tsx', 'page.css', 'index.html', 'icon.svg'].map((name) => `lib/dashboard/page/${name}`),
    outdir: 'dist/dashboard',
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    target: 'es2022',
  });
  buildApi(root, metafile.outputs['dist/lib/index.js']?.exports ?? []);
  writeFileSync(
    join(dist, 'THIRD-PARTY-LICENSES.txt'),
    collectLicences(root, [...Object.keys(metafile.inputs), 'node_modules/preact/']),
  );
  buildManual(root, join(dist, 'man'));
}

/**
 * The API shares the commands' chunks.
 * @param {string} root
 * @param {string[]} names
 */
function buildApi(root, names) {
  const loader = readFileSync(join(root, '.tools/api-entry.js'), 'utf8');
  writeFileSync(
    join(root, 'dist/index.js'),
    loader.replace('export default', `export const { ${names.join(', ')} } =`),
  );
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', '.tools/api-types.json'], {
    cwd: root,
    stdio: ['ignore', 2, 2],
  });
}

/**
 * esbuild splits only ES modules into shared chunks, and Node starts CommonJS faster: so split first, then convert.
 * A chunk is one function, which the launcher calls.
 * @param {string} source
 */
async function toChunk(source) {
  const converted = await esbuild.transform(source, {
    format: 'cjs',
    target: 'node20.19',
    supported: { 'dynamic-import': false },
    // tinyglobby hands the URL to createRequire, which takes a path too.
    define: { 'import.meta.dirname': '__dirname', 'import.meta.url': '__dirname' },
  });
  // esbuild defines each export twice, and again for each import(), one property at a time. One literal does as well.
  const plain = converted.code
    .replace(
      /^var stdin_exports = \{\};\n__export\(stdin_exports, \{\n([^}]*)\}\);\nmodule.exports = __toCommonJS\(stdin_exports\);/m,
      (_, names) => `module.exports = {${names.replace(/([\w$]+): \(\) => ([\w$.]+)/g, 'get $1() { return $2 }')}};`,
    )
    .replace(/__toESM\((require\("\.\/[^"]+"\))(, 1)?\)/g, '$1');
  const small = { minifyWhitespace: true, minifySyntax: true, treeShaking: true, lineLimit: 200 };
  const { code } = await esbuild.transform(plain, { ...small, target: 'node20.19' });
  // esbuild leaves other characters in regular expressions, and one of them would double the size of the source in memory.
  // In a raw string an escape is other text.
  const ascii = code.includes('String.raw')
    ? code
    : code.replace(/[^\0-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `(function (module, require, __dirname) {'use strict';${ascii}})`;
}

/**
 * The length of the source, the source, and its code cache, so that a chunk is one read. V8 compiles a function when it is
 * first called, and caches only what it has compiled; so what quick commands load is compiled whole. The flag is put back
 * first, since V8 refuses a cache made under other flags.
 * @param {string} text
 * @param {string} name
 * @param {boolean} isWhole
 */
function withCache(text, name, isWhole) {
  if (isWhole) setFlagsFromString('--no-lazy');
  const script = new Script(text, { filename: `dist/lib/${name}` });
  setFlagsFromString('--lazy');
  const [source, length] = [Buffer.from(text), Buffer.alloc(4)];
  length.writeUInt32LE(source.length);
  return Buffer.concat([length, source, script.createCachedData()]);
}

/**
 * The names of these modules' chunks, and of all that those import at once.
 * @param {esbuild.Metafile} metafile
 * @param {string[]} modules
 */
function chunksOf({ outputs }, modules) {
  const paths = new Set(
    modules.map((module) => {
      const path = Object.keys(outputs).find((output) => outputs[output]?.entryPoint === `lib/${module}`);
      if (!path) throw new Error(`lib/${module} has no chunk of its own`);
      return path;
    }),
  );
  for (const path of paths)
    for (const { kind, path: other, external } of outputs[path]?.imports ?? [])
      if (kind === 'import-statement' && !external) paths.add(other);
  return [...paths].map((path) => basename(path));
}

/**
 * What a library loads at its start but never needs here, by the file that asks for it.
 * @type {{importer: string, name: string, contents: string}[]}
 */
const REPLACEMENTS = [
  // Front matter is parsed by 'yaml' alone. This also keeps the engine that evaluates JavaScript out of the bundle.
  { importer: 'gray-matter', name: './engines', contents: 'module.exports = {};' },
  { importer: 'gray-matter', name: './lib/engines', contents: 'module.exports = {};' },
  // Only its tokens are used, and no HTML is made of them.
  { importer: 'refractor', name: 'hastscript', contents: 'export const h = undefined;' },
  { importer: 'refractor', name: 'parse-entities', contents: 'export const parseEntities = undefined;' },
  // Together these two cost more than the rest of 'tick'.
  { importer: 'proper-lockfile', name: 'graceful-fs', contents: "module.exports = require('node:fs');" },
  {
    importer: 'signal-exit',
    name: 'assert',
    contents: 'exports.equal = (a, b, m) => { if (a !== b) throw Error(m) };',
  },
];

/** @type {esbuild.Plugin} */
const leaveOutUnusedParts = {
  name: 'leave-out-unused-parts',
  setup(bundler) {
    for (const { importer, name, contents } of REPLACEMENTS) {
      const namespace = `without-${basename(name)}`;
      bundler.onResolve({ filter: new RegExp(`^${name}$`) }, (args) =>
        args.importer.includes(`/node_modules/${importer}/`) ? { path: importer, namespace } : undefined,
      );
      bundler.onLoad({ filter: /./, namespace }, () => ({ contents }));
    }
  },
};

/**
 * @param {string} root
 * @param {string[]} inputs
 */
function collectLicences(root, inputs) {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  const notices = [...packages].sort().map((path) => {
    const dir = join(root, path);
    const { name, version, license } = JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'));
    const file = join(dir, readdirSync(dir).find((entry) => /^licen[cs]e/i.test(entry)) ?? 'LICENSE');
    return `== ${name} ${version} (${license})\n\n${existsSync(file) ? readFileSync(file, 'utf8') : ''}`;
  });
  return notices.join('\n');
}
