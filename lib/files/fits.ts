/**
 * A quick yes for data that is just as its schema would give it back, at a fifth of valibot's cost. It is for a file
 * that is read by the thousand. A no says nothing, and whatever it does not know is a no: valibot then has the last word.
 */
import type * as v from 'valibot';
import { isRecord } from './json.ts';

type Test = (data: unknown) => boolean;

export function quickTest<S extends v.GenericSchema>(schema: S): (data: unknown) => data is v.InferOutput<S> {
  let test: Test | undefined;
  return (data): data is v.InferOutput<S> => {
    test ??= testOf(schema);
    return test(data);
  };
}

const never: Test = () => false;

function testOf(schema: unknown): Test {
  if (!isRecord(schema)) return never;
  if (!Array.isArray(schema.pipe)) return stepOf(schema);
  return schema.pipe.map(testOf).reduce((first, next) => (data) => first(data) && next(data));
}

function stepOf({ type, requirement, ...schema }: Record<string, unknown>): Test {
  const { literal, options } = schema;
  const inner = testOf(schema.wrapped ?? schema.item);
  switch (schema.default === undefined ? type : 'changes the data') {
    case 'string':
      return (data) => typeof data === 'string';
    case 'boolean':
      return (data) => typeof data === 'boolean';
    case 'number':
      return Number.isFinite;
    case 'integer':
      return Number.isInteger;
    case 'literal':
      return (data) => data === literal;
    case 'picklist':
      return Array.isArray(options) ? (data) => options.includes(data) : never;
    case 'min_value':
      return typeof requirement === 'number' ? (data) => typeof data === 'number' && data >= requirement : never;
    case 'regex':
      return requirement instanceof RegExp ? (data) => typeof data === 'string' && requirement.test(data) : never;
    case 'optional':
      return inner;
    case 'nullable':
      return (data) => data === null || inner(data);
    case 'array':
      return (data) => Array.isArray(data) && data.every(inner);
    case 'object':
      return isRecord(schema.entries) ? objectTest(schema.entries) : never;
    default:
      return never;
  }
}

/** An unknown key would be dropped, so it is a no. */
function objectTest(entries: Record<string, unknown>): Test {
  const fields = new Map(
    Object.entries(entries).map(([key, entry]) => {
      const isOptional = isRecord(entry) && entry.type === 'optional' && entry.default === undefined;
      return [key, { test: testOf(entry), needed: Number(!isOptional) }];
    }),
  );
  const needed = [...fields.values()].reduce((sum, field) => sum + field.needed, 0);
  return (data) => {
    if (!isRecord(data)) return false;
    let found = 0;
    for (const key in data) {
      const field = fields.get(key);
      if (!field?.test(data[key])) return false;
      found += field.needed;
    }
    return found === needed;
  };
}
