// The checks that guard the project must themselves be able to fail.
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT, TestProject } from '../support/project.js';

function checkLayers(files) {
  const project = new TestProject({ git: false, files });
  return project.exec('node', [join(ROOT, '.tools/check-layers.js'), '.']);
}

test('an import against the layers, or a circle of folders, fails the lint', () => {
  const from = (path) => `import { a } from '../${path}.ts';\n`;
  assert.is(checkLayers({ 'merge/a.ts': from('git/a') + from('worker/a') }).code, 0);
  const cases = [
    [{ 'git/a.ts': from('task/a') }, /'git' may not import 'task'/],
    [{ 'task/a.ts': "await import('../merge/a.ts');" }, /'task' may not import 'merge'/],
    [{ 'merge/a.ts': from('worker/a'), 'worker/b.ts': from('merge/b') }, /import circle/],
    [{ 'cli/a.ts': from('commands/a') }, /with import\(\)/],
    [{ 'merge/a.ts': 'console.log(1);' }, /may print/],
    [{ 'utils/a.ts': '' }, /belongs to no layer/],
  ];
  for (const [files, pattern] of cases) {
    const { code, stderr } = checkLayers(files);
    assert.is(code, 1);
    assert.match(stderr, pattern);
  }
});

test('the test command fails on a failed test, on a file that runs none, and on no files', () => {
  const head = `import { test } from '${import.meta.resolve('uvu')}'; test('t', () => {});`;
  const files = {
    'package.json': '{"type":"module"}',
    'good.test.js': `${head} test.run();`,
    'idle.test.js': head,
    'bad.test.js': `${head} test('f', () => { throw new Error('no') }); test.run();`,
  };
  const project = new TestProject({ git: false, files });
  const run = (filter) => {
    const { code, stdout } = project.exec('node', [join(ROOT, 'test/run.js'), filter], {
      env: { TEST_DIR: project.dir },
    });
    return `${code}: ${stdout.trimEnd().split('\n').at(-1)}`;
  };
  assert.equal(['good', 'idle', 'bad', 'none'].map(run), [
    '0: 1 passed, 0 failed',
    '1: 0 passed, 1 failed',
    '1: 1 passed, 1 failed',
    '1: 0 passed, 1 failed',
  ]);
});

test('each test is run by the quick or by the slow command, and never by both', () => {
  const from = (name, path) => `import { ${name} } from '${import.meta.resolve(path)}';\n`;
  const head = from('test', 'uvu') + from('slow', '../support/slow.js');
  const files = {
    'package.json': '{"type":"module"}',
    'mixed.test.js': `${head} test('a', () => {}); test('b', () => {}); slow('c', () => { throw 0 }); test.run();`,
    'slow.test.js': `${head} slow('d', () => {}); test.run();`,
    'quick.test.js': `${from('test', 'uvu')} test('e', () => {}); test.run();`,
  };
  const project = new TestProject({ git: false, files });
  const run = (TESTS) => project.exec('node', [join(ROOT, 'test/run.js')], { env: { TEST_DIR: project.dir, TESTS } });
  assert.match(run('quick').stdout, /runs 2 more\n3 passed, 0 failed\n$/);
  assert.match(run('slow').stdout, /\n1 passed, 1 failed\n$/);
  assert.match(run(undefined).stdout, /\n4 passed, 1 failed\n$/);
});

test.run();
