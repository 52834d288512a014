// Each parser that this project wrote, with a text that it accepts. `read` also asserts what must hold of any result.
import * as assert from 'uvu/assert';
import { readAnswer } from '../../lib/backends/reply.ts';
import { findReset } from '../../lib/backends/reset-time.ts';
import { readEvents } from '../../lib/backends/transcript.ts';
import { readContext } from '../../lib/brief/conversation.ts';
import { orderTasks } from '../../lib/brief/import/order.ts';
import { readTasks } from '../../lib/brief/import/read-file.ts';
import { withoutWrapping } from '../../lib/brief/planner.ts';
import { toMilliseconds } from '../../lib/config/duration.ts';
import { yamlLayer } from '../../lib/config/layers.ts';
import { parseChecklist } from '../../lib/files/checklist.ts';
import { decodeText } from '../../lib/files/encoding.ts';
import { globMatcher } from '../../lib/files/glob.ts';
import { parseAnyJson } from '../../lib/files/json.ts';
import { findSections, linesUnder, parseOutline } from '../../lib/files/outline.ts';
import { changesOfPatch } from '../../lib/guard/actions.ts';
import { classifyCommand, classifyTestRun } from '../../lib/guard/classify.ts';
import { parseTtsr } from '../../lib/guard/corrections/ttsr.ts';
import { loadProfile } from '../../lib/guard/load-profile.ts';
import { parseFeedback, verdictOf } from '../../lib/rules/feedback/log.ts';
import { parseKustos } from '../../lib/rules/kustos.ts';
import { parseLessons } from '../../lib/rules/lessons/lesson.ts';
import { parseRule } from '../../lib/rules/native.ts';
import { findSuppression } from '../../lib/rules/suppress.ts';
import { parseTotemRules } from '../../lib/rules/totem.ts';
import { parseIni } from '../../lib/rules/vectorlint/ini.ts';
import { parseVectorRule } from '../../lib/rules/vectorlint/packs.ts';
import { json } from '../../lib/sync/merge/json.ts';
import { textOf } from '../../lib/sync/merge/node.ts';
import { mergeStructure, parseFile } from '../../lib/sync/merge/structure.ts';
import { toml } from '../../lib/sync/merge/toml.ts';
import { yaml } from '../../lib/sync/merge/yaml.ts';
import { readConfig } from '../../lib/sync/patterns.ts';
import { parseBrief } from '../../lib/task/brief.ts';
import { readCriteria } from '../../lib/task/criteria.ts';
import { scopesOverlap } from '../../lib/task/scope.ts';
import { fillTemplate } from '../../lib/task/template.ts';
import { parseExamples } from '../../lib/text/examples.ts';
import { readMarkdown } from '../../lib/text/markdown.ts';
import { sentences } from '../../lib/text/sentences.ts';
import { readSpeech } from '../../lib/text/speech.ts';
import { tokens } from '../../lib/text/tokens.ts';
import { commentsOf, issueOf, parsePage } from '../../lib/trackers/local/page.ts';

const project = { root: '/no such project' };
const lines = (...all) => `${all.join('\n')}\n`;
const visible = (text) => text.replace(/[\s\p{Cf}]/gu, '');

export const PLAN = lines(
  ...['# Café menu', '', '- [x] Read it', '* [ ] Write it', '  with prices', '  1. [ ] Test it', '- [?] Ask'],
  ...['  > Blocked: why', '<!--', '- [ ] hidden', '-->', '## More', '- [ ] $ a', '  ```continued', '  b', '  ```'],
);
export const TODO = lines(
  ...['# TODO', '## Backlog', '- [ ] t001 Write `a` #ready ~2h (ai:1h) priority:high blocks:t004', '  Café', '  > Yes'],
  ...['- [ ] t002 View model:opus blocked-by:t001, t003', '  - [ ] t002.1 Draw', '  - [ ] a step', '- [x] t003 Font'],
  ...['- [ ] t004 Ship', '## Declined', '- [ ] t005 Print'],
);
const BRIEF = lines(
  ...['---', 'verify: [npm test]', 'after: &a', '  - one', 'scope: *a', 'timeout: 1h30m', '---', '# t001: Menu'],
  ...['## What', 'A menu.', '## Dependencies', 'Blocked by: t002', '## Acceptance Criteria', '- [ ] Served'],
  ...['  ```yaml', '  verify:', '    method: codebase', '    pattern: "a(b)"', '  ```', '- [ ] Priced'],
);
const PROSE = `Dr. Lee (of the U.S.) didn't pay $1,000.50... "Why?" Mail a@b.org or see https://a.dev/x :-)\n\n1. One\n2. Two`;

async function importText(text) {
  const { tasks } = await readTasks(project, { path: 'in.md', text });
  const placed = new Set();
  for (const { source, after } of orderTasks(tasks, () => false).tasks) {
    assert.ok(after.every((key) => placed.has(key)));
    placed.add(source.key);
  }
}

function hear(text) {
  const all = text.split('\n');
  const { cues, locate, text: said } = readSpeech(text, all);
  for (const cue of cues) {
    const { line, endLine, column } = locate(cue);
    assert.ok(cue.start < cue.end && cue.end <= said.length && line <= endLine && column <= all[line - 1].length);
  }
}

/** The pieces give the text back, and a side that changed nothing has no say in a merge. */
const structure = (format, sample) => ({
  sample,
  read(text) {
    const entry = parseFile(format, text);
    if (!entry) return;
    assert.is(textOf(entry), `\n${text}`);
    const { value = entry.node.value } = mergeStructure(format, { base: sample, ours: text, theirs: sample });
    assert.is(value, entry.node.value);
  },
});

export const PARSERS = {
  encoding: {
    sample: 'caf\xe9\r\ncaf\xc3\xa9\r\x93b\x94\n',
    read: (text) => assert.not.match(decodeText(Buffer.from(text, 'latin1'), 'f'), /[\r\0]/),
  },
  checklist: {
    sample: PLAN,
    read(text) {
      const [{ items, hidden }, all] = [parseChecklist(text, 'f'), text.split('\n')];
      for (const [at, { number, line, mark }] of items.entries())
        assert.ok(number === at + 1 && !hidden.has(line) && all[line].includes(mark));
    },
  },
  outline: {
    sample: PLAN,
    read(text) {
      const outline = parseOutline(text, 'f', 2);
      const edges = findSections(outline, /./).flatMap(({ start, end }) => [start, end]);
      assert.ok(edges.every((edge, at) => edge >= (edges[at - 1] ?? 2) && edge <= outline.lines.length));
      for (const item of outline.items) assert.not(linesUnder(outline, item).some((line) => /^\S/.test(line)));
    },
  },
  'front matter': {
    sample: BRIEF,
    async read(text) {
      const { body, skipped } = await parseBrief(text, 'f');
      assert.ok(text.endsWith(body));
      assert.is(skipped + body.split('\n').length, text.split('\n').length);
    },
  },
  criteria: { sample: BRIEF, read: async (text) => readCriteria(await parseBrief(text, 'f')) },
  'imported brief': { sample: BRIEF, read: importText },
  'TODO.md': { sample: TODO, read: importText },
  spec: {
    sample: lines('# S', '## Tasks', '- [ ] (P) A', '  more', '- [ ] (P) $ cat <<E', '  E', '- [ ] B', '  - [ ] C'),
    read: importText,
  },
  'spec-kit list': {
    sample: lines(
      '## Phase 1',
      '- [ ] T001 [P] [US1] A',
      '- [x] T002 B',
      '## Phase 2',
      '- [ ] T003 C (depends on T001)',
    ),
    read: importText,
  },
  'Backlog.md task': {
    sample: lines(
      ...['---', 'id: task-1', 'title: A', 'status: To Do', 'dependencies: []', '---', '## Implementation Plan', 'B'],
      ...['<!-- AC:BEGIN -->', '- [ ] #1 C', '<!-- AC:END -->'],
    ),
    read: importText,
  },
  'local tracker': {
    sample: TODO,
    read(text) {
      const page = parsePage(project, 'f', text);
      for (const [id, entry] of page.entries) {
        assert.is(issueOf(page, entry).id, id);
        for (const comment of commentsOf(page, entry)) assert.match(text.split('\n')[comment.id], '>');
      }
    },
  },
  config: {
    sample: lines(
      'default: a',
      'backends:',
      '  a: &a { command: "b c" }',
      '  d: { <<: *a }',
      'verify:',
      '  - |',
      '    e',
    ),
    read: (text) => yamlLayer({ path: 'f', text }),
  },
  duration: {
    sample: '1h 30.5m',
    read: (text) => assert.ok(Number.isSafeInteger(toMilliseconds(text) ?? 0)),
  },
  JSON: { sample: '{\n "a": [1, "\\"]"],\n "b": {}\n}\n', read: (text) => parseAnyJson(text, 'f') },
  template: {
    sample: '{{#a}}\n{{a}} {{^b}}c{{/b}}\n{{/a}}\n',
    read: (text) => fillTemplate({ path: 'f', text }, { a: '{{b}}', b: '' }),
  },
  glob: {
    sample: 'lib/**/{a,b}/[c-d]*.@(ts|js)',
    read(text) {
      globMatcher([text])('lib/a/c.ts');
      assert.is(scopesOverlap([text], ['lib/*/c.ts']), scopesOverlap(['lib/*/c.ts'], [text]));
    },
  },
  rule: {
    sample: lines('---', "pattern: ['a\\(', b]", 'flags: i', 'files: lib/*.{a,b}, c', 'skip: comments', '---', 'No.'),
    read: (text) => parseRule(text, 'r.md'),
  },
  'sequence rule': {
    sample: lines('---', 'engine: sequence', "pattern: was|isn't RB? _{1,2} !a VB* b/NN", '---', 'No.'),
    read: (text) => parseRule(text, 'r.md').matcher.regex?.test('a'),
  },
  'Totem rules': {
    sample:
      '{"rules":[{"lessonHash":"a","message":"b","engine":"regex","pattern":"c(d)","requires":{"pattern":"e"},"fileGlobs":["f"]}]}',
    read: (text) => parseTotemRules(text, 'f'),
  },
  'kustos.yaml': {
    sample: lines('- id: a', '  type: regex', '  pattern: "b(c)"', '  severity: high'),
    read: (text) => parseKustos(text, 'f'),
  },
  'TTSR rule': {
    sample: lines('---', 'id: a # b', "ttsr_trigger: '\\<c[[:space:]]'", 'gap_turns: 2', '---', '<!-- d -->No.'),
    read: (text) => parseTtsr(text, 'f'),
  },
  'VectorLint rule': {
    sample: lines(
      '---',
      'id: A',
      'name: A',
      'type: judge',
      'criteria:',
      '  - { name: B, id: B, weight: 2 }',
      '---',
      'C',
    ),
    read: (text) => parseVectorRule(text, 'f.md', 'Pack'),
  },
  ini: {
    sample: lines(
      'RulesPath = "a" ; b',
      'Concurrency=2',
      '[**/*.md] # c',
      'RunRules=A, B',
      'A.b.strictness=7',
      'B=off',
    ),
    read: (text) => assert.ok(parseIni(text, 'f').sections.length > 0),
  },
  lesson: {
    sample: lines(
      ...[
        '---',
        'tags: a',
        '---',
        '## Lesson — No exec',
        '**Tags:** b, c',
        '**Pattern:** `exec`',
        '**Scope:** *.{a,b}',
      ],
      ...['**Example Hit:** `exec()`', 'Do not.', '### Good Example', '```js', 'run()', '```'],
    ),
    async read(text) {
      for (const { line, title } of await parseLessons(text, 'f.md'))
        assert.ok(title && line <= text.split('\n').length);
    },
  },
  suppression: {
    sample: '// dispatch-ignore a, b: why */\nexec() # totem-ignor',
    read: (text) => findSuppression(text.split('\n'), 2, 'a'),
  },
  'feedback log': {
    sample: lines(
      'date,file,line,source,issue,verdict,action',
      '2026-01-14,a.js,1,r,"b, ""c""",ACCEPT,d',
      ',,,r,e,n/a,',
    ),
    read(text) {
      for (const { verdict } of parseFeedback(text, 'f')) assert.is(verdictOf(verdict), verdict);
    },
  },
  profile: {
    sample: lines("match: ['a(b)']", 'phases:', '  - name: a', '    evidence: { file: b }', '    on: { new_test: a }'),
    read: (text) => loadProfile({ ...project, settings: { 'workflows/own.yaml': text } }, 'own', []),
  },
  shell: {
    sample: lines(
      'cd a && X=b; for f in c "$X"; do sed -i s/d/e/ $f > >(tee g); done',
      `if (npm test | cat); then sh -c 'git commit -m "$(rm h)"'; fi; cat <<E >> i.{j,k}`,
      'E',
    ),
    read: (text) => [classifyCommand(text), classifyTestRun(text, { output: text })],
  },
  patch: {
    sample: lines('*** Update File: a.ts', '*** Move to: b.ts', '+it("c")', '+++ b/d.ts'),
    read: (text) => changesOfPatch(text, '/a'),
  },
  WebVTT: {
    sample: lines(
      ...[
        'WEBVTT',
        '',
        'NOTE a',
        '',
        '1',
        '00:01.000 --> 00:04.000 align:start',
        '<v Agent>Hi <b>&amp;</b> e\u0301</v>',
      ],
      ...['', '00:05.000 --> 00:06.000', '<v.a Caller>Yes<br>no <v Agent>So'],
    ),
    read: hear,
  },
  SubRip: {
    sample: lines(
      ...['1', '00:00:01,000 --> 00:00:04,000', 'Agent: {\\an8}Hi', '- Yes', '', '2', '00:00:05,000 --> 00:00:06,000'],
      '>> [Speaker 2] No',
    ),
    read: hear,
  },
  'sentences and tokens': {
    sample: PROSE,
    read(text) {
      const found = tokens(text);
      for (const pieces of [sentences(text), found])
        assert.is(visible(pieces.map(({ start, end }) => text.slice(start, end)).join('')), visible(text));
      assert.ok(found.every((token) => token.text === text.slice(token.start, token.end)));
    },
  },
  'Markdown prose': {
    sample: lines('---', 'a: b', '---', '# A *b* &amp; `c`', '> - d\\*  ', '>   [e](f)', '', '| g | h |', '|---|---|'),
    read(text) {
      const { parts, inSource } = readMarkdown(text);
      for (const { start, end } of parts.map(inSource)) assert.ok(start <= end && end <= text.length);
    },
  },
  'entity examples': {
    sample: lines('{"text":"a b","spans":[{"start":0,"end":1,"label":"A"}]}', '{"text":"c"}'),
    read: (text) => parseExamples(text, 'f'),
  },
  reply: {
    sample: 'So {"a": 1}:\n```markdown\n- [ ] a\n{"verdict": "accept", "b": {"c": "}\\""}}\n```\n',
    read(text) {
      assert.ok(text.includes(withoutWrapping(text)));
      const { value, error } = readAnswer(text, '', 'verdict', ['accept']);
      assert.ok(error ?? value.answer === 'accept');
    },
  },
  'agent stream': {
    sample: '{"type":"assistant","message":{"content":[{"type":"tool_use","name":"Bash","input":{"command":"a"}}]}}',
    read: (text) =>
      ['claude', 'codex', 'gemini', 'opencode', 'copilot', 'cursor'].map((name) => readEvents(name, text)),
  },
  'reset time': {
    sample: 'limit resets Jan 5, 3:30pm (Europe/Paris); try again in 1h 5m',
    read: (text) => assert.not(Number.isNaN(Date.parse(findReset(text, new Date(0)) ?? '2026'))),
  },
  conversation: {
    sample: lines('{"type":"user","sessionId":"a","message":{"content":"b <skill>c</skill> <command-args>d"}}'),
    read: (text) => assert.ok(readContext(text, 'f').text),
  },
  'ziku.jsonc': {
    sample: '{\n  // a\n  "include": ["b/**", /* c */ "d",],\n  "exclude": []\n}\n',
    read: (text) => readConfig(Buffer.from(text), 'f'),
  },
  'JSON to merge': structure(json, '{\n  // a\n  "b": [1, {"id": "c"}], /* d */\n  "e": {},\n}\n'),
  'YAML to merge': structure(yaml, '# a\nb: &c\n  - d # e\n  - f: [g, h]\ni: *c\nj: |\n  k\n---\nl:\n'),
  'TOML to merge': structure(toml, 'a = [1, { b = "c" }] # d\n[e.f]\ng = 1\n[[h]]\ni = 2\n[h.j]\n[[h]]\n'),
};
