import { notice } from '../../cli/output.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { newMark } from '../../process/mark.ts';
import { statePath } from '../../sync/paths.ts';
import { openProject } from '../../sync/project.ts';
import { push } from '../../sync/push.ts';
import { editText } from '../shared/edit-text.ts';
import type { SyncArguments } from './options.ts';
import { askerFor, enter, listOf, printOutcomes } from './shared.ts';

export async function runPush(args: SyncArguments, [named]: readonly string[]): Promise<number> {
  const access = await enter(args, named);
  const { outcomes, where } = await push(await openProject(access), askerFor(args, access), {
    files: listOf(args, 'files'),
    includeDeletions: args.has('deletions'),
    allowSecrets: args.has('secrets'),
    async message(suggested) {
      const start = args.value('message')?.trim() || suggested;
      const noEditor = new DispatchError('input', "'--edit' needs a terminal or $EDITOR", "use '--message'");
      const accept = async (text: string): Promise<string> => {
        if (text.trim() === '') throw new DispatchError('refused', 'the message is empty');
        return text;
      };
      return args.has('edit')
        ? editText({
            path: statePath(access.dir, `message-${newMark()}.txt`),
            start: `${start}\n`,
            noEditor,
            unchanged: 'nothing was pushed',
            accept,
          })
        : start;
    },
  });
  await printOutcomes(
    args,
    outcomes.map((outcome) =>
      outcome.action === 'held'
        ? outcome
        : { ...outcome, detail: [outcome.detail, where].filter(Boolean).join('; ') || undefined },
    ),
  );
  if (where) notice(`pushed to ${where}`);
  else if (outcomes.every(({ action }) => action === 'held')) notice('nothing to push');
  const refused = outcomes.filter(({ path, action }) => action === 'held' && listOf(args, 'files')?.includes(path));
  if (refused.length > 0)
    notice("what looks like a secret goes only with '--allow-secrets', and what git ignores never does");
  return Number(refused.length > 0);
}
