// Random edits on both sides. SEED=N picks a seed.

import { parse as parseJsonc } from 'jsonc-parser';
import { getStaticTOMLValue, parseTOML } from 'toml-eslint-parser';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parse as parseYaml } from 'yaml';
import { isWellFormed, mergeFile } from '../../lib/sync/merge/file.ts';
import { generator, seeds } from '../support/random.js';
import { slow } from '../support/slow.js';
import { executable, KINDS, link, Synced, snapshot } from '../support/sync.js';

const isMap = (value) => typeof value === 'object' && !Array.isArray(value);
/** A key that ends in `c` is written with a comment. */
const remark = (key, sign, indent) => (key.endsWith('c') ? `${indent}${sign} about ${key}\n` : '');

function toJsonc(value, indent = '') {
  if (!isMap(value)) return JSON.stringify(value, null, value.length > 2 ? 2 : 0).replaceAll('\n', `\n${indent}`);
  const inner = `${indent}  `;
  const entries = Object.entries(value).map(
    ([key, each]) => `${remark(key, '//', inner)}${inner}"${key}": ${toJsonc(each, inner)}`,
  );
  return entries.length > 0 ? `{\n${entries.join(',\n')}\n${indent}}` : '{}';
}

function toYaml(map, indent = '') {
  const write = (value) => {
    if (isMap(value) && Object.keys(value).length > 0) return `\n${toYaml(value, `${indent}  `)}`;
    return Array.isArray(value) && value.length > 1
      ? `\n${value.map((item) => `${indent}  - ${item}\n`).join('')}`
      : ` ${JSON.stringify(value)}\n`;
  };
  return Object.entries(map)
    .map(([key, value]) => `${remark(key, '#', indent)}${indent}${key}:${write(value)}`)
    .join('');
}

function toToml(map, path = []) {
  const write = ([key, value]) =>
    isMap(value)
      ? `\n${remark(key, '#', '')}[${[...path, key].join('.')}]\n${toToml(value, [...path, key])}`
      : `${remark(key, '#', '')}${key} = ${JSON.stringify(value)}\n`;
  return Object.entries(map)
    .sort(([, a], [, b]) => isMap(a) - isMap(b))
    .map(write)
    .join('');
}

const FORMATS = {
  jsonc: { write: (map) => `${toJsonc(map)}\n`, parse: parseJsonc },
  yaml: { write: toYaml, parse: parseYaml },
  toml: { write: toToml, parse: (text) => getStaticTOMLValue(parseTOML(text)) },
};

/** Every key and value that an editor adds is a word that nothing else has, such as `o17x`. */
function editor(random) {
  let count = 0;
  const word = (side) => `${side}${count++}${random(4) ? 'x' : 'c'}`;
  const containers = (value) => (typeof value === 'object' ? [value, ...Object.values(value).flatMap(containers)] : []);
  const pick = (items) => items[random(items.length)];
  const tree = (start, side, edits, onlyAdds) => {
    const root = structuredClone(start);
    for (let done = 0; done < edits; done++) {
      const [at, how] = [pick(containers(root)), onlyAdds ? 0 : random(4)];
      const entries = Object.entries(at);
      const added = [
        word(side),
        isMap(at) ? pick([word(side), [word(side)], { [word(side)]: word(side) }]) : word(side),
      ];
      const place = random(entries.length + 1);
      if (how < 2 || place >= entries.length - 1) entries.splice(place, 0, added);
      else entries.splice(place, 1, ...(how === 2 ? [] : [[entries[place][0], added[1]]]));
      if (Array.isArray(at)) at.splice(0, at.length, ...entries.map(([, item]) => item));
      else {
        for (const key of Object.keys(at)) delete at[key];
        Object.assign(at, Object.fromEntries(entries));
      }
    }
    return root;
  };
  const lines = (start, side, edits) => {
    const all = [...start];
    for (let done = 0; done < edits; done++)
      all.splice(random(all.length + 1), random(2), ...(random(4) ? [`${word(side)}\n`] : []));
    return all;
  };
  return { word, pick, tree, lines };
}

const wordsOf = (text) => String(text).match(/\b[bot]\d+[xc]\b/g) ?? [];
const addedIn = (text) => wordsOf(text).filter((word) => !word.startsWith('b'));
const leaves = (value, path = '') =>
  typeof value === 'object'
    ? Object.entries(value).flatMap(([key, each]) => leaves(each, isMap(value) ? `${path}/${key}` : path))
    : [`${path}=${value}`];

for (const [ending, { write, parse }] of Object.entries(FORMATS)) {
  test(`${ending}: additions never conflict, and a merge has just what the two sides meant`, async () => {
    for (const seed of seeds(150)) {
      const [random, onlyAdds] = [generator(seed), seed % 2 === 0];
      const { tree } = editor(random);
      const base = tree({}, 'b', 1 + random(8), true);
      const trees = [base, ...['o', 't'].map((side) => tree(base, side, 1 + random(4), onlyAdds))];
      const texts = trees.map((each) => write(each));
      const [old, ours, theirs] = texts.map((text) => ({ kind: 'file', bytes: Buffer.from(text) }));
      const { content, conflict } = await mergeFile(`a.${ending}`, { base: old, ours, theirs });
      const merged = content.bytes.toString();
      const context = `SEED=${seed}\n${[...texts, merged].join('-----\n')}`;
      assert.equal(
        addedIn(texts.join()).filter((word) => !wordsOf(merged).includes(word)),
        [],
        context,
      );
      assert.not(onlyAdds && conflict, context);
      if (conflict) continue;
      const [was, own, other] = trees.map((each) => leaves(each));
      const expected = new Set(
        [...own, ...other].filter((leaf) => !was.includes(leaf) || (own.includes(leaf) && other.includes(leaf))),
      );
      assert.equal(leaves(parse(merged)).sort(), [...expected].sort(), context);
      assert.ok(await isWellFormed(`a.${ending}`, content.bytes), context);
      for (const [comment] of texts.join().matchAll(/about [ot]\d+c/g))
        assert.is(merged.split(comment).length, 2, context);
    }
  });
}

/** Files of every kind, and what each side does to them. */
function randomProject(random) {
  const { word, pick, tree, lines } = editor(random);
  const styles = [(text) => text, (text) => text, executable, (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`];
  const sides = { b: {}, o: {}, t: {} };
  for (const [at, ending] of ['txt', 'txt', 'md', 'gitignore', 'bin', 'link', ...Object.keys(FORMATS)].entries()) {
    const [path, format] = [`c/${at % 3}/${at}.${ending}`, FORMATS[ending]];
    const base = format ? tree({}, 'b', 6, true) : Array.from({ length: 8 }, () => `${word('b')}\n`);
    const version = (side, edits) => {
      const text = format ? format.write(tree(base, side, edits)) : lines(base, side, edits).join('');
      return ending === 'bin' ? `\0${text}` : ending === 'link' ? link(text.replaceAll('\n', ' ')) : pick(styles)(text);
    };
    if (random(8)) sides.b[path] = version('b', 0);
    for (const side of ['o', 't']) {
      const how = random(8);
      if (how < 4) sides[side][path] = version(side, 1 + random(2));
      if (how === 4 || how === 5) sides[side][path] = null;
      if (how === 5) sides[side][`c/moved-${pick([side, 'same'])}/${at}.${ending}`] = version(side, random(2));
    }
  }
  return sides;
}

for (const seed of seeds(12)) {
  const kind = KINDS[seed % 2];
  (seed <= 2 ? test : slow)(
    `a pull loses nothing that was added, a second changes nothing, and undo restores every byte (seed ${seed}, ${kind})`,
    () => {
      const { b, o, t } = randomProject(generator(seed));
      const project = new Synced(kind, b);
      project.edit(o);
      project.template(t);
      const before = snapshot(project.dir);
      const { code, stdout } = project.run(['sync', 'pull', '--yes']);
      assert.is(code, Number(stdout.includes('\tconflict\t')));
      const pulled = snapshot(project.dir);
      const aside = project.exists('.ziku/state/conflicts') ? snapshot(project.path('.ziku/state/conflicts')) : {};
      // What the project has deleted stays deleted, and the template's edit waits in the conflict.
      const waiting = Object.entries(t).filter(([path]) => !stdout.includes(`${path}\tconflict\tdeleted here`));
      const texts = (files) =>
        files
          .map(([, content]) => (typeof content === 'string' ? content : (content?.text ?? content?.link)))
          .join(' ');
      const kept = wordsOf(texts([...Object.entries(pulled), ...Object.entries(aside)]));
      assert.equal(
        addedIn(texts([...Object.entries(o), ...waiting])).filter((word) => !kept.includes(word)),
        [],
        stdout,
      );

      if (code === 1) project.sync('pull', seed % 4 < 2 ? '--ours' : '--theirs');
      const settled = snapshot(project.dir);
      assert.equal([project.sync('pull', '--yes'), snapshot(project.dir)], ['', settled]);
      project.sync('undo');
      assert.equal(snapshot(project.dir), before);

      // And the two can be brought together.
      project.sync('pull', '--ours', '--yes');
      project.push('--yes', '--include-deletions');
      assert.equal(project.pending(), []);
    },
  );
}

test.run();
