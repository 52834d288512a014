import { isOutputClosed, isTerminal, paint, printExactly, printJson, STDOUT, write } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { printableLine } from '../../files/printable.ts';
import { compare } from '../../sync/compare.ts';
import { patchOf } from '../../sync/patch.ts';
import { openProject } from '../../sync/project.ts';
import { listPending } from '../../sync/status.ts';
import { paintPatchLine } from '../shared/paint-patch.ts';
import type { SyncArguments } from './options.ts';
import { enter } from './shared.ts';

export async function diff(args: SyncArguments, [named]: readonly string[]): Promise<number> {
  const project = await openProject(await enter(args, named));
  const comparison = await compare(project);
  const pending = listPending(project, comparison);
  const forPerson = isTerminal(STDOUT) && !args.json;
  if (!args.has('verbose') && !forPerson) {
    await printRecords(args.json, pending, ({ path, direction, detail }) => [path, direction, detail]);
    return 0;
  }
  for (const each of pending) {
    // What is held back may be a secret, and a diff may end up in a log.
    const difference =
      each.direction === 'held' ? undefined : comparison.differences.find(({ path }) => path === each.path);
    const patch = difference ? await patchOf(difference) : '';
    const heading = `# ${printableLine(`${each.path}: ${each.direction}, ${each.detail}`)}`;
    if (args.json) printJson([{ ...each, patch }]);
    else if (forPerson) write(STDOUT, `${paint('yellow', heading)}\n${coloured(patch)}`);
    else printExactly(STDOUT, `${heading}\n${patch}`);
    if (isOutputClosed()) break;
  }
  return 0;
}

function coloured(patch: string): string {
  const lines = patch.replace(/^(diff --git|index) .*\n/gm, '').split(/\r?\n/);
  return lines.map(paintPatchLine).join('\n');
}
