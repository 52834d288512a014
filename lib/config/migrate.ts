/** Brings older configuration into today's form. All of it is read as it stands, so this changes no behaviour but that of `--full-auto`. */
import { existsSync } from 'node:fs';
import { isRecord } from '../files/json.ts';
import { readYaml } from '../files/yaml.ts';
import { mergeInto, renameKey, rewriteValue, setKey, type YamlValue } from '../files/yaml-edit.ts';
import { backendNames, type Config, loadConfig } from './config.ts';
import { asValue, type ConfigFile, type Edit, editConfig } from './edit.ts';
import { leavesOf, valueAt } from './key.ts';
import { jsonLayer } from './layers.ts';
import { JSON_CONFIG, PROJECT_CONFIG, readOwnSetting, settingPath } from './settings.ts';

export interface Migration {
  readonly file: string;
  readonly change: string;
}

type Step = Edit & { readonly said: readonly string[] };

export async function migrateConfig(file: ConfigFile): Promise<Migration[]> {
  const [config, path] = [await loadConfig(file), settingPath(file.root, file.name)];
  const older = file.name === PROJECT_CONFIG ? readOwnSetting(file, JSON_CONFIG) : undefined;
  if (!older && !existsSync(path)) return [];
  let said: readonly string[] = [];
  await editConfig(file, (text) => {
    const mended = mendCodex(text);
    const moved = moveAgents(config, mended.text);
    const adopted = adopt(moved.text, older && jsonLayer(older).data);
    said = [mended, moved, adopted].flatMap((step) => step.said);
    const inPlace = mended.changes.filter(([[section]]) => section !== 'agents');
    return { text: adopted.text, changes: [...inPlace, ...moved.changes, ...adopted.changes] };
  });
  return said.map((change) => ({ file: path, change }));
}

/** Current versions of Codex reject `--full-auto`. */
function mendCodex(text: string): Step {
  const broken = leavesOf(dataOf(text)).filter(
    ([keys, value]) => keys[2] === 'command' && /\bcodex\b[\s\S]{0,1000}\s--full-auto(?![\w-])/.test(String(value)),
  );
  const mend = (source: string): string =>
    /\s(--sandbox|-s)[\s=]/.test(source)
      ? source.replace(/ ?--full-auto/, '')
      : source.replace('--full-auto', '--sandbox workspace-write');
  const mended = broken.reduce((done, [keys]) => rewriteValue(done, keys, mend), text);
  return {
    text: mended,
    changes: broken.map(([keys]) => [keys, valueAt(dataOf(mended), keys)]),
    said: broken.map(([keys]) => `'${keys.join('.')}' no longer has '--full-auto', which Codex rejects`),
  };
}

/** A backend called `codex` or `claude` would also take over that CLI's other models, so such a one gets another name. */
function moveAgents(config: Config, original: string): Step {
  const agents = valueAt(dataOf(original), ['agents']);
  if (!isRecord(agents)) return { text: original, changes: [], said: [] };
  const taken = new Set(backendNames({ ...config, agents: new Map() }));
  const moves = Object.entries(agents).map(([name, agent]) => {
    let backend = name;
    while (taken.has(backend)) backend += '-agent';
    taken.add(backend);
    return { name, backend, agent: asValue(agent) };
  });
  const renamed = moves.reduce((text, { name, backend }) => renameKey(text, ['agents', name], backend), original);
  const merged = mergeInto(
    renamed,
    'agents',
    'backends',
    Object.fromEntries(moves.map(({ backend, agent }) => [backend, agent])),
  );
  // An entry under `models` came before the one under `agents`, and still does.
  const unlisted = moves.filter(({ name }) => config.models.get(name)?.backend === undefined);
  const models = unlisted.map(({ name, backend }): [string[], YamlValue] => [['models', name, 'backend'], backend]);
  return {
    text: models.reduce((text, [keys, backend]) => setKey(text, keys, backend), merged),
    changes: [
      [['agents'], undefined],
      ...moves.map(({ backend, agent }): [string[], YamlValue] => [['backends', backend], agent]),
      ...models,
    ],
    said: moves.map(({ name, backend }) => `'agents.${name}' is now 'backends.${backend}' and 'models.${name}'`),
  };
}

/** `config.json` stays, for the tool that wrote it. */
function adopt(text: string, older: unknown): Step {
  const data = dataOf(text);
  const added = leavesOf(older ?? {}).filter(([keys]) => valueAt(data, keys) === undefined);
  return {
    text: added.reduce((done, [keys, value]) => setKey(done, keys, asValue(value)), text),
    changes: added,
    said: added.map(([keys, value]) => `'${keys.join('.')}' is '${value}', from ${JSON_CONFIG}`),
  };
}

function dataOf(text: string): unknown {
  return readYaml(text, PROJECT_CONFIG).data;
}
