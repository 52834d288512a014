/**
 * The tasks that wait for their first run, in the order in which they would start. When a task ends, only the front of
 * this line can be affected, and those that it now holds up, so the rest need not be read. What decides the order is kept
 * in `state/line.json`, for as long as each brief's size and times stay the same. A wrong entry could only put a task off
 * until the next whole pass.
 */

import { statSync } from 'node:fs';
import * as v from 'valibot';
import { explainError } from '../errors/dispatch-error.ts';
import { quickTest } from '../files/fits.ts';
import { parseObject } from '../files/json.ts';
import { publish } from '../files/publish.ts';
import { listDir, readIfText } from '../files/read.ts';
import { readBrief } from '../task/brief.ts';
import { rankOf } from '../task/priority.ts';
import { dispatchPath, listTaskIds, type Project, taskDir } from '../task/project.ts';
import { readQueue } from '../task/queue.ts';
import { isAtRest } from '../task/read.ts';
import { inStartOrder } from './next-starts.ts';
import { isInLine, type PassedOver } from './scan.ts';

const Place = v.object({
  id: v.string(),
  stamp: v.string(),
  rank: v.number(),
  queued: v.string(),
  after: v.array(v.string()),
});
type Place = v.InferOutput<typeof Place>;
const isLine = quickTest(v.object({ version: v.literal(1), places: v.array(Place) }));

/** So many are read in full. A line of twice this length, or less, is read whole. */
const FRONT = 4;

export interface Line {
  readonly passedOver: PassedOver;
  /** Some of those that are passed over are queued. */
  readonly isLong: boolean;
  /** Some could start, if there were room. */
  readonly hasMore: boolean;
}

/** `fallen` is a task that has just ended, and not well. */
export async function surveyLine(project: Project, fallen?: string): Promise<Line> {
  const [waiting, unfinished] = [[] as string[], new Set<string>()];
  const passedOver = new Map<string, 'runs' | 'queued'>();
  for (const id of listTaskIds(project)) {
    const names = namesIn(taskDir(project, id));
    if (isAtRest(names)) passedOver.set(id, 'queued');
    if (isInLine(names)) waiting.push(id);
    if (isInLine(names) || names.includes('running')) unfinished.add(id);
  }
  if (waiting.length <= FRONT * 2) return { passedOver, isLong: false, hasMore: false };
  const places = await placesOf(project, waiting);
  const held = new Set(fallen === undefined ? [] : [fallen]);
  for (const parent of held) for (const { id, after } of places) if (after.includes(parent)) held.add(id);
  const rest = places.filter(({ id }) => !held.has(id));
  // Whichever runner ends such a parent makes a pass of its own.
  const free = rest.filter(({ after }) => !after.some((parent) => unfinished.has(parent))).sort(inStartOrder);
  const front = free.slice(0, FRONT);
  for (const place of rest) if (!front.includes(place)) passedOver.set(place.id, 'runs');
  return { passedOver, isLong: true, hasMore: free.length > FRONT };
}

/** A task that cannot be read has no place, and so is not passed over. */
async function placesOf(project: Project, ids: readonly string[]): Promise<Place[]> {
  const path = dispatchPath(project, 'state', 'line.json');
  const kept = parseObject(readIfText(path));
  const known = new Map(isLine(kept) ? kept.places.map((place) => [place.id, place]) : []);
  const places: Place[] = [];
  let hasNews = false;
  for (const id of ids) {
    const old = known.get(id);
    const place = await placeOf(taskDir(project, id), id, old).catch((error: unknown) => void explainError(error));
    if (place) places.push(place);
    hasNews ||= place !== undefined && place !== old;
  }
  if (hasNews) publish(path, JSON.stringify({ version: 1, places }));
  return places;
}

async function placeOf(dir: string, id: string, old: Place | undefined): Promise<Place> {
  const stat = statSync(`${dir}/brief.md`, { throwIfNoEntry: false }) ?? statSync(`${dir}/queued`);
  const stamp = `${stat.size} ${stat.mtimeMs} ${stat.ctimeMs}`;
  if (old?.stamp === stamp) return old;
  const { priority, after } = await readBrief(dir);
  return { id, stamp, rank: rankOf(priority) ?? 0, queued: readQueue(dir)?.queued ?? 'now', after };
}

function namesIn(dir: string): string[] {
  try {
    return listDir(dir);
  } catch {
    // The pass reports why.
    return [];
  }
}
