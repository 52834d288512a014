import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { entities, tags, tokens } from '../../lib/index.ts';
import { generator, seeds } from '../support/random.js';
import { slow } from '../support/slow.js';

const TOKENS = {
  "I can't, won’t and shouldn't've.": "I ca n't , wo n’t and should n't 've .",
  '(See https://a.example/x_(y)?q=1#z, or www.example.org.)':
    '( See https://a.example/x_(y)?q=1#z , or www.example.org . )',
  'Mail a.b+c@mail.example.org, @al_b or #día1!': 'Mail a.b+c@mail.example.org , @al_b or #día1 !',
  'Fine :-) ok;) <3 ^_^ 👩🏽‍💻🇳🇴 end': 'Fine :-) ok ;) <3 ^_^ 👩🏽‍💻 🇳🇴 end',
  'Dr. Lee paid $1,200.50 (8%) at 9:30am, etc.': 'Dr. Lee paid $ 1,200.50 ( 8 % ) at 9:30 am , etc.',
  "A well-known C++ tool--AT&T's index.js": "A well-known C++ tool -- AT&T 's index.js",
  "do n't split it 's parts": "do n't split it 's parts",
};
for (const [text, expected] of Object.entries(TOKENS))
  test(`the tokens of ${text}`, () =>
    assert.is(
      tokens(text)
        .map((each) => each.text)
        .join(' '),
      expected,
    ));

slow('whatever the text, the tokens are all of it but its white space, at their offsets', async () => {
  const bits = [
    'a',
    'Mr',
    '.',
    ' ',
    '\n',
    "'s",
    '"',
    '(',
    ')',
    '1',
    ',',
    '@',
    '#',
    ':',
    '😀',
    'é',
    '-',
    '/',
    'www.',
    '__proto__',
    'constructor',
    '\r\n',
    '1'.repeat(40),
  ];
  for (const seed of seeds(300)) {
    const below = generator(seed);
    const text = Array.from({ length: 30 }, () => bits[below(bits.length)]).join('');
    const found = await tags(text);
    assert.is(found.map((each) => each.text).join(''), text.replace(/\s/g, ''), `seed ${seed}`);
    for (const { text: own, start, end, tag } of found) {
      assert.is(text.slice(start, end), own, `seed ${seed}`);
      assert.match(tag, /^([A-Z]{2,4}\$?|-[LR]RB-|[.,:$]|``|'')$/, `seed ${seed}: ${own} ${tag}`);
    }
  }
});

for (const tagged of [
  'The/DT cat/NN was/VBD quietly/RB fed/VBN ./.',
  'She/PRP wants/VBZ to/TO go/VB to/IN Oslo/NNP ./.',
  'Check/VB the/DT logs/NNS (/-LRB- a@example.org/ADD )/-RRB- :)/NFP',
  'Do/VBP the/DT tests/NNS run/VB ?/.',
  'They/PRP gave/VBD it/PRP up/RP ./.',
]) {
  test(`the tags of ${tagged}`, async () => {
    const found = await tags(tagged.replace(/\/\S+/g, ''));
    assert.is(found.map(({ text, tag }) => `${text}/${tag}`).join(' '), tagged);
  });
}

const labelled = async (text, examples) =>
  (await entities(text, examples)).map(({ start, end, label }) => `${text.slice(start, end)}/${label}`);

test('people and polities are found whole, without titles, possessives or addresses', async () => {
  const text =
    "Dr. Marie S. Curie's notes left Paris, France for the U.S.\nby Hyde Park. Ask @John or mary@example.org in May. Then Zoltar Vexley ran a Pull Request.";
  assert.equal(await labelled(text), [
    'Marie S. Curie/PERSON',
    'Paris/GPE',
    'France/GPE',
    'U.S./GPE',
    'Zoltar Vexley/PERSON',
  ]);
});

test('examples teach their phrases, and the places where such a name stands', async () => {
  const example = (text, phrase) => ({
    text,
    spans: [{ start: text.indexOf(phrase), end: text.indexOf(phrase) + phrase.length, label: 'PRODUCT' }],
  });
  const examples = [example('We upgraded to Paris 2 today.', 'Paris 2'), example('widget pro', 'widget pro')];
  const text = 'They upgraded to Zorp Max. Then they flew to Berlin with Paris 2 and a Widget Pro.';
  assert.equal(await labelled(text, examples), [
    'Zorp Max/PRODUCT',
    'Berlin/GPE',
    'Paris 2/PRODUCT',
    'Widget Pro/PRODUCT',
  ]);
  const doubted = [...examples, { text: 'I upgraded to First Class.', spans: [] }];
  assert.not((await labelled(text, doubted)).includes('Zorp Max/PRODUCT'));
});

test.run();
