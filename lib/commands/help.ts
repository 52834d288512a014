import { defineCommand, type Entry, verbsOf } from '../cli/command.ts';
import { runAttached } from '../cli/external.ts';
import { isTerminal, printJson, STDOUT, write } from '../cli/output.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { nearestNames } from '../errors/nearest.ts';
import { packagePath } from '../files/package-path.ts';
import { listDir, readText } from '../files/read.ts';
import { findExecutable } from '../process/find-executable.ts';

export const command = defineCommand({
  operands: '[COMMAND|TOPIC] [VERB]',
  count: [0, 2],
  options: {},
  async run({ operands: [topic = 'dispatch', verb], json }, commands) {
    const pages = listDir(packagePath('dist', 'man')).sort();
    const page = pages.find((name) =>
      [`dispatch-${topic}`, topic].some((wanted) => name === wanted || name.slice(0, -2) === wanted),
    );
    if (!page) {
      const [near] = nearestNames(
        topic,
        pages.map((name) => name.replace(/^dispatch-|\.\d$/g, '')),
        2,
      );
      const hint = near ? `did you mean '${near}'?` : "'dispatch help dispatch' lists the pages";
      throw new DispatchError('input', `the manual has no page on '${topic}'`, hint);
    }
    if (verb !== undefined) await checkVerb(topic, commands.get(topic), verb);
    const man = isTerminal(STDOUT) && !json ? findExecutable('man') : undefined;
    if (man && (await runAttached(man, [packagePath('dist', 'man', page)])) === 0) return 0;
    const file = page === 'dispatch-protocol.5' ? 'README.md' : `${page}.md`;
    const text = readText(packagePath('man', file)) ?? readText(packagePath('protocol', file)) ?? '';
    if (json) printJson([{ page, text }]);
    else write(STDOUT, text);
    return 0;
  },
});

async function checkVerb(topic: string, entry: Entry | undefined, verb: string): Promise<void> {
  const verbs = entry ? verbsOf((await entry.load()).command) : [];
  if (verbs.includes(verb)) return;
  const hint = verbs.length > 0 ? `its verbs are ${verbs.join(', ')}` : `run 'dispatch help ${topic}'`;
  throw new DispatchError('input', `'${topic}' has no verb '${verb}'`, hint);
}
