import { notice, printJson, report } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { loadConfig } from '../../config/config.ts';
import { editConfig, findFault, parseSetting, rewriteConfig, setSetting, unsetSetting } from '../../config/edit.ts';
import { listInForce } from '../../config/in-force.ts';
import { readLayers } from '../../config/layers.ts';
import { migrateConfig } from '../../config/migrate.ts';
import { PROJECT_CONFIG, readOwnSetting, settingPath, USER_CONFIG } from '../../config/settings.ts';
import { DispatchError, explainError } from '../../errors/dispatch-error.ts';
import { temporaryName } from '../../files/publish.ts';
import { setKey, type YamlValue } from '../../files/yaml-edit.ts';
import { checkBackend, findBackend, findStrayNames } from '../../route/place-model.ts';
import { editText } from '../shared/edit-text.ts';
import type { ConfigRequest } from './options.ts';

export async function set(request: ConfigRequest): Promise<number> {
  const [typed = '', ...words] = request.operands;
  const { keys, value } = parseSetting(typed, words);
  await setSetting(request.file, keys, value);
  return tell(request, typed, value);
}

export async function unset(request: ConfigRequest): Promise<number> {
  const [typed = ''] = request.operands;
  await unsetSetting(request.file, typed);
  return tell(request, typed, null);
}

export async function add(request: ConfigRequest): Promise<number> {
  const {
    project,
    file,
    args,
    operands: [kind = '', name = '', target, prompt],
  } = request;
  const [section, config] = [sectionOf(kind), await loadConfig(project)];
  if (name.trim() === '') throw new DispatchError('input', 'the name is empty');
  let entry: Record<string, string | undefined> = { model: target, prompt };
  if (section === 'models') {
    if (prompt !== undefined)
      throw new DispatchError('input', `unexpected argument '${prompt}'`, 'an alias has a prompt; a model has none');
    if (target !== undefined) checkBackend(config, target);
    entry = { backend: target ?? (await findBackend(config, name)), weight: args.value('weight') };
  } else if (args.has('weight')) {
    throw new DispatchError('input', "'config add alias' does not take '--weight'", 'give the weight to its model');
  } else if (target === undefined) {
    throw new DispatchError('input', 'too few arguments', 'usage: dispatch config add alias NAME MODEL [PROMPT]');
  } else await findBackend(config, target);
  const given = Object.entries(entry).flatMap(([key, value]): [string, string][] =>
    value === undefined ? [] : [[key, value]],
  );
  // Key by key, so that an entry which is there keeps its others.
  const changes = given.map(([key, value]): [string[], string] => [[section, name, key], value]);
  await editConfig(file, (text) => ({
    text: changes.reduce((done, [keys, value]) => setKey(done, keys, value), text),
    changes,
  }));
  if (section === 'models' && target === undefined) notice(`'${name}' runs on ${entry.backend}`);
  return tell(request, `${section}.${name}`, Object.fromEntries(given));
}

export function remove(request: ConfigRequest): Promise<number> {
  const [kind = '', name = ''] = request.operands;
  return unset({ ...request, operands: [`${sectionOf(kind)}.${name}`] });
}

export async function edit({ project, file }: ConfigRequest): Promise<number> {
  const [real, start] = [settingPath(file.root, file.name), readOwnSetting(project, file.name)?.text ?? ''];
  const path = temporaryName(real).replace(/\.tmp$/, '.yaml');
  await editText({
    path,
    start,
    noEditor: new DispatchError('input', "'config edit' needs a terminal or $EDITOR", "use 'dispatch config set'"),
    unchanged: 'the configuration was not changed',
    accept: (text) =>
      rewriteConfig(file, async (now) => {
        if (now !== start) throw new DispatchError('refused', `'${real}' was changed while you edited it`);
        const fault = await findFault(file, text);
        // A fault in another file is no reason to refuse this one.
        if (fault?.message.startsWith(`${real}:`))
          throw new DispatchError('input', path + fault.message.slice(real.length), fault.hint);
        return text;
      }),
  });
  return 0;
}

export async function migrate({ file, args }: ConfigRequest): Promise<number> {
  let count = 0;
  for (const name of args.has('global') ? [USER_CONFIG] : [USER_CONFIG, PROJECT_CONFIG]) {
    const done = await migrateConfig({ ...file, name });
    const records = done.map(({ file: path, change }) => ({ path, change }));
    await printRecords(args.json, records, ({ path, change }) => [path, change]);
    count += done.length;
  }
  if (count === 0) notice('there is nothing to migrate');
  return 0;
}

function sectionOf(kind: string): 'models' | 'aliases' {
  if (kind === 'model' || kind === 'alias') return kind === 'model' ? 'models' : 'aliases';
  throw new DispatchError('input', `expected 'model' or 'alias', not '${kind}'`);
}

/** Says what was done where that is asked for, and what keeps it from taking effect. */
async function tell({ project, file, args }: ConfigRequest, key: string, value: YamlValue | null): Promise<number> {
  const path = settingPath(file.root, file.name);
  if (args.json) printJson([{ key, value, path }]);
  else if (file.dryRun) notice(`would ${value === null ? 'unset' : 'set'} '${key}' in '${path}'`);
  if (file.dryRun) return 0;
  try {
    for (const warning of await findStrayNames(await loadConfig(project))) notice(warning);
    const winner = listInForce(await readLayers(project)).findLast((setting) => setting.key === key);
    if (value !== null && key !== 'deny' && winner && !winner.origin.startsWith(`${path}:`))
      notice(`'${key}' is overridden by ${winner.origin}`);
  } catch (error) {
    report([explainError(error)]);
  }
  return 0;
}
