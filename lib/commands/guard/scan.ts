import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileOperand, textOperand, wholeNumber } from '../../cli/input.ts';
import { notice, report } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { readNamedFile } from '../../files/read.ts';
import { loadOutputRules } from '../../guard/corrections/load.ts';
import { scanText } from '../../guard/corrections/scan.ts';
import { findGuardPlace } from '../../guard/store.ts';
import type { GuardArguments } from './options.ts';

export async function scan(args: GuardArguments, [operand]: readonly string[]): Promise<number> {
  const [turn, stateFile] = [wholeNumber(args.value('turn'), "'--turn'") ?? 1, args.value('stateFile')];
  const absent = args.values('rules').find((dir) => !existsSync(dir));
  if (absent !== undefined) throw new DispatchError('input', `'--rules': there is no directory '${absent}'`);
  const file = fileOperand(operand);
  const { rules, problems } = await loadOutputRules(
    findGuardPlace().top,
    args.has('rules') ? args.values('rules') : undefined,
  );
  const text = file === undefined ? textOperand('-') : readNamedFile(file);
  const fired = await scanText(rules, text, turn, stateFile && resolve(stateFile));
  await printRecords(
    args.json,
    fired.map(({ id, severity, body }) => ({ id, severity, body })),
    (each) => [each.id, each.severity, each.body],
  );
  if (rules.length + problems.length === 0) notice("there are no rules with 'on: output', and none in .agents/rules/");
  // A rule that could not be read is no pass.
  const broken = report(problems);
  return fired.length > 0 ? 1 : broken;
}
