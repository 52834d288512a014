/** GitHub's REST API, through `gh api`, so that the user's own login is used. */
import * as v from 'valibot';
import { errorCode } from '../errors/dispatch-error.ts';
import { limitOf, ServiceError } from '../errors/service-error.ts';
import { parseObject } from '../files/json.ts';
import { type Captured, capture } from '../process/capture.ts';

export interface Request {
  readonly host: string;
  readonly method?: 'GET' | 'POST' | 'PATCH' | 'PUT' | 'DELETE';
  readonly path: string;
  readonly query?: Readonly<Record<string, string>>;
  readonly body?: object;
}

interface Reply {
  readonly status: number | undefined;
  readonly headers: Pick<Headers, 'get'>;
  readonly text: string;
}

/** In characters, of an issue, a comment or a pull request. */
export const LONGEST_BODY = 65_536;
export const LONGEST_TITLE = 256;

const ESCAPES = '--allow-escape-sequences';

const Refusal = v.object({
  errors: v.array(v.union([v.string(), v.object({ message: v.optional(v.string()) })])),
});

export async function callGitHub<S extends v.GenericSchema>(request: Request, schema: S): Promise<v.InferOutput<S>> {
  return readReply(request, await askGitHub(request), schema);
}

/** Every page. `schema` gives the items of one. A page that fails makes the whole fail. */
export async function listGitHub<T>(request: Request, schema: v.GenericSchema<unknown, readonly T[]>): Promise<T[]> {
  const items: T[] = [];
  let query: Record<string, string> | undefined = { ...request.query, per_page: '100' };
  while (query) {
    const reply = await askGitHub({ ...request, query });
    items.push(...readReply(request, reply, schema));
    // Only the query is taken, so the token goes nowhere else.
    const next = /<[^>?]*\?([^>]*)>; *rel="next"/.exec(reply.headers.get('link') ?? '')?.[1];
    query = next === undefined ? undefined : Object.fromEntries(new URLSearchParams(next));
  }
  return items;
}

/** For a reply that is not needed, or is no JSON. */
export async function askGitHub({ host, method = 'GET', path, query, body }: Request): Promise<Reply> {
  const target = query ? `${path}?${new URLSearchParams(query)}` : path;
  const args = ['api', '--hostname', host, '--method', method, '--include', target, ...(body ? ['--input', '-'] : [])];
  const input = body && JSON.stringify(body);
  const first = await runGh(args, input);
  // A recent gh withholds a log that has colours unless it is given this flag, which an older one refuses.
  const isWithheld = method === 'GET' && first.stderr.includes(ESCAPES);
  const { code, stdout, stderr } = isWithheld ? await runGh([...args, ESCAPES], input) : first;
  const reply = splitReply(stdout.toString());
  if (code !== 0) throw refusalOf(`${method} ${path}`, reply, stderr.toString());
  return reply;
}

async function runGh(args: readonly string[], input: string | undefined): Promise<Captured> {
  const env = {
    ...process.env,
    // These would have it colour the JSON, or mix its own log into it.
    ...{ CLICOLOR_FORCE: undefined, GH_FORCE_TTY: undefined, GH_DEBUG: undefined, DEBUG: undefined },
    GH_PROMPT_DISABLED: '1',
    GH_NO_UPDATE_NOTIFIER: '1',
  };
  try {
    return await capture('gh', args, { env, input, timeoutMs: 120_000 });
  } catch (error) {
    const cause = errorCode(error) === 'ENOENT' ? 'cannot find gh on PATH' : `cannot start gh: ${errorCode(error)}`;
    throw new ServiceError('refused', cause, 'install it from https://cli.github.com', { isDown: true });
  }
}

function splitReply(output: string): Reply {
  const [whole = '', status, head = ''] = /^HTTP\/\S+ (\d+).*\n((?:.+\r?\n)*)\r?\n/.exec(output) ?? [];
  const fields = new Map(
    [...head.matchAll(/^([\w-]+): *(.*)/gm)].map(([, name = '', value = '']) => [name.toLowerCase(), value]),
  );
  const headers = { get: (name: string): string | null => fields.get(name) ?? null };
  return { status: status ? Number(status) : undefined, headers, text: output.slice(whole.length) };
}

function readReply<S extends v.GenericSchema>(
  { method = 'GET', path }: Request,
  { status, text }: Reply,
  schema: S,
): v.InferOutput<S> {
  // An empty list is '[]', so silence is never taken to say that there is nothing.
  if (text.trim() === '')
    throw new ServiceError('later', `GitHub's reply to ${method} ${path} is empty`, 'try again later', { status });
  const reply = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), text);
  if (reply.success) return reply.output;
  const message = `GitHub's reply to ${method} ${path} cannot be read: ${reply.issues[0].message.slice(0, 200)}`;
  throw new ServiceError('refused', message, undefined, { status });
}

/** gh exits 1 for every status, and the details of a 422 are only in the body. */
function refusalOf(request: string, { status, headers, text }: Reply, stderr: string): ServiceError {
  const body = v.safeParse(Refusal, parseObject(text));
  const details = body.success
    ? body.output.errors.flatMap((error) => (typeof error === 'string' ? error : (error.message ?? [])))
    : [];
  const cause = [stderr.trim().split('\n')[0]?.replace(/^gh: /, '') || 'no reply', ...details].join('; ');
  const message = `GitHub refused ${request}: ${cause}`;
  if (status === 401 || (status === undefined && /auth login|GH_TOKEN/.test(stderr)))
    return new ServiceError('refused', message, "log in with 'gh auth login'", { status, isDown: true });
  const limit = limitOf(headers);
  if (status === 429 || (status === 403 && (limit.until !== undefined || /rate limit/i.test(cause))))
    return new ServiceError('later', message, 'try again later', { status, isDown: true, limit });
  if (status !== undefined && status >= 300 && status < 500)
    return new ServiceError('refused', message, undefined, { status });
  return new ServiceError('later', `GitHub did not answer ${request}: ${cause}`, 'try again later', {
    status,
    isDown: true,
  });
}
