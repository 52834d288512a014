import { cpSync } from 'node:fs';
import axe from 'axe-core';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { busyProject, closeBrowser, serve, visit } from '../support/dashboard.js';
import { needing, TestProject, until } from '../support/project.js';
import { slowly } from '../support/slow.js';

const inChromium = needing('chromium');
test.after(closeBrowser);

inChromium('a task changes state with no reload, and hostile text stays text', async () => {
  const hostile = `<img src=x onerror="window.hit=1"><script>window.hit=1</script>`;
  const project = new TestProject({ files: { hostile } });
  const server = await serve(project);
  const page = await visit(server.url, { permissions: ['clipboard-read', 'clipboard-write'] });
  await page.getByText('There are no tasks yet').waitFor();
  await page.evaluate('window.isSame = true');
  const steps = [project.gate(), 'cat hostile | tee copy; dispatch ipc-ask - < hostile'].flatMap((step) => [
    '--step',
    `$ ${step}`,
  ]);
  project.ok('spawn', project.ok('brief', hostile, '--id', 'x', ...steps, '--verify', 'cat hostile'));
  await page.part('Running').getByRole('link', { name: hostile }).waitFor();
  project.open();
  await page.part('Needs you').getByText('asking').waitFor();
  await page.getByRole('button', { name: /^Copy: dispatch ipc-answer/ }).click();
  const copied = await until(() => page.evaluate('navigator.clipboard.readText()'));
  assert.is(project.sh(`${copied}Yes`).code, 0);
  await page.part('Needs you').getByText('dispatch merge x').waitFor();
  await page.part('Needs you').getByRole('link').click();
  await page.getByRole('dialog').getByText(`+${hostile}`).waitFor();
  assert.ok((await page.getByRole('dialog').getByText(hostile).count()) >= 4);
  assert.equal(
    await page.evaluate(
      '[window.isSame, window.hit, document.querySelectorAll("body img, body script").length, document.title]',
    ),
    [true, undefined, 1, '(1) dispatch'],
  );
  assert.equal(page.faults, []);
  server.child.kill('SIGINT');
  await page.getByText('not connected').waitFor();
});

slowly(inChromium)(
  'it is in order, accessible and within the screen, in light, in dark and on a phone, and works by keyboard',
  async () => {
    const { url } = await serve(await busyProject());
    for (const [colorScheme, width] of [
      ['light', 1280],
      ['dark', 360],
    ]) {
      const page = await visit(url, { colorScheme, viewport: { width, height: 800 } });
      const audit = async () =>
        (await page.evaluate(`${axe.source}; axe.run()`)).violations.map(
          ({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`,
        );
      await page.part('Breaker and cooldowns').getByText('cooling').waitFor();
      assert.equal(await page.locator('main h2').allInnerTexts(), [
        'Needs you 3',
        'Running 2',
        'Queue 4',
        'Graph',
        'Timeline',
        'Cost by model',
        'Breaker and cooldowns',
        'All tasks 10',
      ]);
      assert.match(await page.part('Cost by model').innerText(), /opus\s+1\s+\w+\s+\$1.84/);
      assert.equal([await audit(), await page.evaluate('document.documentElement.scrollWidth')], [[], width]);
      const focused = () => page.evaluate('document.activeElement.textContent');
      await page.keyboard.press('Tab');
      await page.keyboard.press('Enter');
      await page.getByRole('dialog').getByText('No answer yet').waitFor();
      assert.equal([await focused(), await audit()], ['Close', []]);
      await page.keyboard.press('Escape');
      await page.waitForURL(url);
      assert.equal([await focused(), page.faults], ['Move sessions to Redis', []]);
    }
  },
);

slowly(inChromium)(
  'of 1,000 tasks only a part is drawn, a circle is no trouble, and the filter finds any',
  async () => {
    const project = new TestProject();
    project.finish('t0', 'touch f');
    for (let n = 1; n < 1000; n++) {
      cpSync(project.task('t0'), project.task(`t${n}`), { recursive: true });
      project.write(project.task(`t${n}`, 'brief.md'), `---\nafter: t${(n % 999) + 1}\n---\n`);
    }
    const page = await visit((await serve(project)).url);
    await page.getByText('Needs you 1000').waitFor();
    assert.ok((await page.locator('*').count()) < 1500);
    await page.getByRole('searchbox').fill('t987');
    await page.getByText('All tasks 1', { exact: true }).waitFor();
    assert.equal(page.faults, []);
  },
);

test.run();
