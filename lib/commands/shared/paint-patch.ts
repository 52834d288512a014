import { type Colour, paint } from '../../cli/output.ts';
import { printable } from '../../files/printable.ts';

const COLOURS: readonly (readonly [RegExp, Colour])[] = [
  [/^(diff |index |--- |\+\+\+ )/, 'bold'],
  [/^@@/, 'cyan'],
  [/^\+/, 'green'],
  [/^-/, 'red'],
];

/** For a terminal: in colour, and with none of the file's own escape codes. */
export function paintPatchLine(line: string): string {
  return paint(COLOURS.find(([start]) => start.test(line))?.[1], printable(line));
}
