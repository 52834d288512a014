/** What programs do, told from their arguments. */
import { posix } from 'node:path';
import { type Action, type Change, changesOfPatch, pathFrom } from '../actions.ts';
import { type Simple, simpleCommands, UNKNOWN } from './walk.ts';

/** Those that run the rest of their arguments, with their options that take a value. */
const WRAPPERS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ...{ sudo: '-u -g', env: '-u', nice: '-n', timeout: '-s -k', xargs: '-I -n -P -L -d', npx: '-p --package' },
    ...{ time: '', nohup: '', command: '', exec: '', builtin: '', stdbuf: '', bunx: '', uvx: '', 'cross-env': '' },
  }),
);
const RUNS_ANOTHER =
  /^(npm exec|(pnpm|yarn) (exec|dlx)|(uv|poetry|pipenv|pdm|hatch) run|bundle exec|python[\d.]* -m|coverage run)$/;
const DEPLOY = new RegExp(
  `^(${[
    String.raw`(npm|pnpm|yarn|bun|make|just|task|rake)( run)? (deploy|release|publish)\b`,
    '(cargo|poetry|uv|lerna|changeset) publish|twine upload|(gem|docker|podman) push|gh release create',
    'kubectl (apply|rollout restart)|helm (install|upgrade)|(terraform|tofu) apply|pulumi up',
    '(fly|flyctl|netlify|firebase|wrangler|serverless|sls|cdk|sam|vercel|mvn|gcloud (app|run)) deploy',
    String.raw`(deploy|release|publish)(\.\w+)?( |$)|vercel$`,
  ].join('|')})`,
);

/** The commands that really run, with wrappers taken off and `sh -c` looked into. */
export function unwrap(simple: Simple, depth = 0): Simple[] {
  const [first = '', ...args] = simple.words;
  const name = posix.basename(first);
  const withWords = (words: readonly string[]): Simple[] => unwrap({ ...simple, words }, depth + 1);
  const script = (text: string): Simple[] => [
    { ...simple, words: [] },
    ...simpleCommands(text, simple.cwd, simple.status).flatMap((each) => unwrap(each, depth + 1)),
  ];
  const valued = WRAPPERS.get(name)?.split(' ');
  if (depth > 8 || (name === 'command' && /^-[vV]/.test(args[0] ?? ''))) return [simple];
  if (valued) {
    const at = args.findIndex(
      (arg, each) => !/^(-|\w+=|[\d.]+[smh]?$)/.test(arg) && !valued.includes(args[each - 1] ?? '-'),
    );
    const rest = at < 0 ? [] : args.slice(at);
    return withWords(name === 'xargs' ? [...rest.filter((word) => word !== '{}'), UNKNOWN] : rest);
  }
  if (RUNS_ANOTHER.test(`${name} ${args[0]}`))
    return withWords(args.slice(1).filter((arg, at) => at > 0 || !arg.startsWith('-')));
  if (name === 'eval') return script(args.join(' '));
  if (/^(ba|da|z|k)?sh$/.test(name)) {
    const at = args.findIndex((arg) => /^-[abd-z]*c[a-z]*$/.test(arg));
    const text = at >= 0 ? args[at + 1] : operandsOf(args).length === 0 ? simple.input : undefined;
    if (text !== undefined) return script(text);
    return withWords(
      args.slice(
        Math.max(
          0,
          args.findIndex((arg) => !arg.startsWith('-')),
        ),
      ),
    );
  }
  const runs = name === 'find' ? args.findIndex((arg) => /^-exec(dir)?$/.test(arg)) : -1;
  if (runs < 0) return [simple];
  const found = args.includes('-name') ? posix.join(args[0] ?? '.', args[args.indexOf('-name') + 1] ?? '') : UNKNOWN;
  return withWords(args.slice(runs + 1).flatMap((arg) => (/^[;+]$/.test(arg) ? [] : arg.replaceAll('{}', found))));
}

/** The program's name and its operands, as one text. */
export function phraseOf({ words: [first = '', ...args] }: Simple): string {
  const valued = '-C -c --prefix --filter --cwd --dir -w --workspace --git-dir --work-tree';
  return [posix.basename(first), ...operandsOf(args, valued)].join(' ');
}

export function actionsOfProgram(simple: Simple): Action[] {
  const [phrase, has] = [phraseOf(simple), (flag: RegExp): boolean => simple.words.some((word) => flag.test(word))];
  if (has(/^--(dry-run|help)(=|$)/)) return [];
  if (/^git commit( |$)/.test(phrase)) return [{ intent: 'commit' }];
  if (/^git push( |$)/.test(phrase)) return [{ intent: 'push' }];
  if (
    /^dispatch(\.cjs|-kit)? guard (start|stop|reset|uninstall)/.test(phrase) ||
    (/^dispatch guard satisfy/.test(phrase) && has(/^--force$/))
  )
    return [{ intent: 'guard' }];
  if (/^dispatch guard satisfy/.test(phrase)) return [{ intent: 'satisfy' }];
  return DEPLOY.test(phrase) ? [{ intent: 'deploy' }] : [];
}

export function changesOfProgram(simple: Simple): Change[] {
  const { words, cwd, outputs, input } = simple;
  const added = [...words, input].join('\n');
  const change = (verb: Change['verb'], paths: readonly string[]): Change[] =>
    paths.map((path) => ({ verb, added, path: path.endsWith(UNKNOWN) ? undefined : pathFrom(cwd, path) }));
  const redirected = outputs.flatMap(({ path, appends }) =>
    path.endsWith(UNKNOWN) ? [] : change(appends ? 'edit' : 'write', [path]),
  );
  const gitAction = /^git (mv|rm|apply|clean)( |$)/.exec(phraseOf(simple))?.[1];
  const [name = '', ...args] = gitAction
    ? words.slice(words.indexOf(gitAction))
    : [posix.basename(words[0] ?? ''), ...words.slice(1)];
  const has = (flag: RegExp): boolean => args.some((arg) => flag.test(arg));
  const valuesOf = (flag: RegExp): string[] => args.filter((_, at) => flag.test(args[at - 1] ?? ''));
  const ofProgram = (): Change[] => {
    switch (name.replace(/^g(?=sed|awk)/, '')) {
      case 'tee':
        return change(
          has(/^(-a|--append)$/) ? 'edit' : 'write',
          operandsOf(args).filter((path) => !path.endsWith(UNKNOWN)),
        );
      case 'touch':
      case 'truncate':
        return change('write', operandsOf(args, '-s -r -d -t'));
      case 'sed':
      case 'perl':
      case 'ruby':
      case 'awk': {
        const isInPlace = name.endsWith('awk') ? args.includes('inplace') : has(/^(-[nErzsuplaw0]*i|--in-place)/);
        const script = /^(-[a-zA-Z]*e|-f|--expression|--file)$/;
        const files = args.filter(
          (arg, at) => arg !== '' && !/^(-|inplace$)/.test(arg) && !script.test(args[at - 1] ?? ''),
        );
        return isInPlace ? change('edit', files.slice(has(script) || has(/^--expression=/) ? 0 : 1)) : [];
      }
      case 'cp':
      case 'mv':
      case 'install':
      case 'ln':
      case 'rsync': {
        const [dir] = name === 'rsync' ? [] : valuesOf(/^(-t|--target-directory)$/);
        const sources = operandsOf(args, name === 'rsync' ? '-e --exclude' : '-t --target-directory -m -o -g');
        const target = dir ?? sources.pop() ?? '';
        const hasEnding = (path = ''): boolean => posix.extname(path) !== '';
        const isDirectory =
          dir !== undefined ||
          sources.length > 1 ||
          /(^|\/)\.{0,2}$/.test(target) ||
          (!hasEnding(target) && hasEnding(sources[0]));
        const written = sources.map((source) => (isDirectory ? posix.join(target, posix.basename(source)) : target));
        return [...change('write', written), ...change('delete', name === 'mv' ? sources : [])];
      }
      case 'dd':
        return change(
          'write',
          args.flatMap((arg) => /^of=(.+)/.exec(arg)?.[1] ?? []),
        );
      case 'curl':
      case 'sort':
        return change('write', valuesOf(/^(-[a-zA-Z]*o|--output)$/));
      case 'wget':
        return change('write', valuesOf(/^-[a-z]*O$/));
      case 'rm':
      case 'rmdir':
      case 'unlink':
        return change('delete', operandsOf(args));
      case 'clean':
      case 'find':
        return change('delete', has(name === 'find' ? /^-delete$/ : /^-[a-z]*f/) ? [UNKNOWN] : []);
      case 'patch':
      case 'apply':
      case 'apply_patch':
        if (has(/^--(check|stat|dry-run)$/)) return [];
        return (input ?? name === 'apply_patch')
          ? changesOfPatch(input ?? args.join('\n'), cwd)
          : change('edit', [UNKNOWN]);
      default:
        return [];
    }
  };
  return [...redirected, ...ofProgram()];
}

function operandsOf(args: readonly string[], valued = ''): string[] {
  const takesValue = valued.split(' ');
  return args.filter((arg, at) => !arg.startsWith('-') && !takesValue.includes(args[at - 1] || '-'));
}
