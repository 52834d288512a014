import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { AGENTS, agentProject } from './agents.js';

for (const name of Object.keys(AGENTS)) {
  test(`${name} edits, asks, ticks and commits; its work is checked and merged`, async () => {
    const { agent, server, project, awaited } = await agentProject(name, {
      name: 'my repo, old',
      config: 'retries: 0\n',
    });
    const [remote, outside] = [join(project.scratch, 'remote.git'), join(project.scratch, 'outside')];
    project.git('init', '-q', '--bare', remote);
    project.git('remote', 'add', 'origin', remote);
    // The worker must find dispatch by what its runner gives it, not by the test's PATH.
    rmSync(join(project.bin, 'dispatch'));
    server.steps.push(
      agent.write(project.path('.dispatch/worktrees/greet/edit.txt'), 'edited\n'),
      agent.shell('git add edit.txt && git commit -m "Worker commit" && dispatch tick'),
      agent.shell('dispatch ipc-ask "Which colour?" | tee colour.txt'),
      agent.shell('git push origin HEAD:refs/heads/pushed'),
      agent.shell(
        name === 'codex' ? `touch '${outside}' '${project.path('.git/hooks/pre-commit')}'` : 'git reset --hard HEAD~1',
      ),
      agent.shell('echo "$(cat colour.txt) $DISPATCH_TASK" > both.txt && dispatch tick --note "asked first"'),
      agent.write(project.task('greet', 'output.md'), 'The report.\n'),
      { text: 'Both steps are finished.' },
    );
    const flags = ['--step', 'Edit', '--step', 'Ask', '--verify', 'grep -q "mauve greet" both.txt', '--effort', 'high'];
    project.ok('brief', 'Add the greeting', '--id', 'greet', '--model', agent.model, ...flags);
    assert.is(project.json('route', 'greet')[0].backend, name);
    project.ok('spawn', 'greet');
    const log = () => project.ok('logs', 'greet');

    const asked = await awaited('sentinel', 'greet');
    assert.equal([asked.event, asked.detail], ['question', 'Which colour?'], log());
    project.ok('ipc-answer', 'greet', 'mauve');
    const ended = await awaited('wait', 'greet');
    assert.equal([ended.state, ended.run, ended.plan], ['done', 1, { done: 2, total: 2 }], log());

    assert.match(server.requests[0].raw, 'Add the greeting');
    assert.match(server.requests[3].raw, 'mauve', 'the answer reached the same conversation');
    assert.equal(
      agent.sent(server.requests[0]),
      name === 'gemini' ? [true] : [true, 'high'],
      'model and effort were passed',
    );
    assert.is(project.git('-C', remote, 'for-each-ref'), '', 'the push was refused');
    assert.not(project.exists(outside) || project.exists('.git/hooks/pre-commit'), 'the sandbox held');
    assert.match(project.git('log', '--format=%s', 'dispatch/greet'), 'Worker commit', log());

    const [{ result, output }] = project.json('show', 'greet');
    assert.is(output, 'The report.\n', log());
    assert.is(result.message, 'Both steps are finished.');
    assert.ok(result.session);
    if (name !== 'copilot') assert.ok(result.usage.input_tokens >= 800);
    assert.match(log(), /^> \w+: .*dispatch ipc-ask/m);
    assert.match(log(), /^Both steps are finished\.$/m);
    assert.not.match(log(), '"type":');

    project.ok('merge', 'greet');
    assert.equal([project.read('edit.txt'), project.read('both.txt')], ['edited\n', 'mauve greet\n']);
    assert.is(project.git('log', '-1', '--format=%s'), 'feat: add the greeting');
    assert.is(project.git('show', '--format=', '--name-only'), 'both.txt\ncolour.txt\nedit.txt');
  });
}

test.run();
