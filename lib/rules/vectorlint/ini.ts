/** VectorLint's `.vectorlint.ini`: which packs run on which files, and with what changes. */

import * as v from 'valibot';
import { count, RULE_LEVELS, type RuleLevel, word } from '../../config/values.ts';
import { fileError } from '../../errors/dispatch-error.ts';
import { globMatcher } from '../../files/glob.ts';
import { checkLine, splitLines } from '../../files/limits.ts';
import { validate } from '../../files/validate.ts';
import { Strictness } from '../model/keys.ts';

export interface Ini {
  readonly rulesPath: string;
  readonly concurrency: number | undefined;
  readonly severity: RuleLevel;
  /** The least specific first. */
  readonly sections: readonly Section[];
}

export interface Section {
  readonly glob: string;
  readonly matches: (name: string) => boolean;
  /** Undefined if it does not say. */
  packs?: readonly string[];
  line: number;
  readonly overrides: Override[];
}

export interface Override {
  /** `Pack.Rule`, or `Rule`. */
  readonly name: string;
  readonly isOff?: boolean;
  readonly severity?: RuleLevel;
  readonly strictness?: number;
}

const Level = word(RULE_LEVELS);

export function parseIni(text: string, path: string): Ini {
  const [top, sections] = [
    { rulesPath: '', concurrency: undefined as number | undefined, severity: 'warning' as RuleLevel },
    [] as Section[],
  ];
  for (const [at, row] of splitLines(text, path)
    .map((line) => line.trim())
    .entries()) {
    if (row === '' || /^[#;]/.test(row)) continue;
    checkLine(row, path, at);
    const [glob, section] = [/^\[(.+)\]\s*([#;].*)?$/s.exec(row)?.[1]?.trim(), sections.at(-1)];
    const [, named = '', given = ''] = /^([^=]+)=(.*)$/s.exec(row) ?? [];
    const key = named.trim();
    const value = given
      .replace(/\s[#;].*/s, '')
      .trim()
      .replace(/^(["'])(.*)\1$/, '$2');
    const read = <T>(schema: v.GenericSchema<string, T>): T | undefined =>
      validate(v.record(v.string(), schema), { [key]: value }, path, () => at + 1)[key];
    const [, name = key, property] = /^(.+)\.(strictness|severity)$/i.exec(key) ?? [];
    if (glob !== undefined) sections.push({ glob, matches: globMatcher([glob]), line: at + 1, overrides: [] });
    else if (key === '') throw fileError(path, at + 1, "the line is neither '[GLOB]' nor 'KEY=VALUE'");
    else if (/^ScanPaths$/i.test(key))
      throw fileError(
        path,
        at + 1,
        "'ScanPaths' is no longer read",
        "name the files in a section, as in '[docs/**/*.md]'",
      );
    else if (/^RulesPath$/i.test(key)) top.rulesPath = value.replaceAll('\\', '/');
    else if (value === '' && !/^Run/i.test(key)) continue;
    else if (/^Concurrency$/i.test(key)) top.concurrency = read(count(1));
    else if (/^DefaultSeverity$/i.test(key)) top.severity = read(Level) ?? top.severity;
    else if (/^Run(Rules|Evals)$/i.test(key)) {
      if (!section) throw fileError(path, at + 1, `'${key}' is in no section`, "put '[**/*.md]' above it");
      Object.assign(section, { packs: value.split(',').flatMap((pack) => pack.trim() || []), line: at + 1 });
    } else if (property?.toLowerCase() === 'strictness')
      section?.overrides.push({ name, strictness: read(Strictness) });
    else if (/^(disabled|off|no|false|enabled|on|yes|true)$/i.test(value))
      section?.overrides.push({ name, isOff: /^(d|off|n|f)/i.test(value) });
    else if (property || v.is(Level, value)) section?.overrides.push({ name, severity: read(Level) });
  }
  if (sections.length === 0)
    throw fileError(path, 1, 'it has no section', "add one such as '[**/*.md]', with 'RunRules=PACK'");
  return { ...top, sections: sections.sort((a, b) => specificity(a.glob) - specificity(b.glob)) };
}

/** How the ini has a rule run on a file, named from the ini's directory. Undefined if it does not run. */
export function settingFor(
  { sections }: Ini,
  file: string,
  pack: string,
  rule: string,
): Omit<Override, 'name'> | undefined {
  const matching = sections.filter(({ matches }) => matches(file));
  // An empty 'RunRules=' is there to skip files, though VectorLint itself goes on checking them.
  const packs = matching
    .slice(
      Math.max(
        0,
        matching.findLastIndex((each) => each.packs?.length === 0),
      ),
    )
    .flatMap((each) => each.packs ?? []);
  const overrides = matching
    .flatMap((each) => each.overrides)
    .filter(({ name }) => [pack, rule, `${pack}.${rule}`].includes(name));
  const setting: Omit<Override, 'name'> = Object.assign({}, ...overrides);
  return packs.includes(pack) && !setting.isOff && setting.severity !== 'off' ? setting : undefined;
}

function specificity(glob: string): number {
  return 100 * glob.split('/').length - 10 * (glob.split('*').length - 1) + glob.length;
}
