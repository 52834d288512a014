/** Work items as issues. A tag is a label, and a predecessor is a blocker. */
import { decodeHTMLStrict } from 'entities/decode';
import { convert } from 'html-to-text';
import * as v from 'valibot';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { unless } from '../../errors/service-error.ts';
import { tidy } from '../comments.ts';
import { once } from '../once.ts';
import { formatMessage, shorten } from '../text.ts';
import { type Comment, hasLabel, type Issue, type People, parseNumber, type Tracker } from '../tracker.ts';
import { type Call, Identity, listOf } from './api.ts';
import type { AzureRepo } from './repo.ts';

const Item = v.object({
  id: v.number(),
  rev: v.number(),
  fields: v.looseObject({
    'System.Title': v.string(),
    'System.State': v.string(),
    'System.WorkItemType': v.string(),
    'System.CreatedBy': Identity,
    'System.Tags': v.optional(v.string()),
    'Microsoft.VSTS.Common.Priority': v.optional(v.number()),
  }),
  multilineFieldsFormat: v.nullish(v.record(v.string(), v.string()), {}),
  relations: v.nullish(v.array(v.object({ rel: v.string(), url: v.string() })), []),
});
type Item = v.InferOutput<typeof Item>;

const Ids = v.object({ workItems: v.array(v.object({ id: v.number() })) });
const States = listOf(v.object({ name: v.string(), category: v.string() }));
const Page = v.object({
  comments: v.array(
    v.object({ id: v.number(), text: v.optional(v.string(), ''), format: v.optional(v.string()), createdBy: Identity }),
  ),
  continuationToken: v.nullish(v.string()),
});

const TEXTS = {
  'System.Description': '',
  'Microsoft.VSTS.TCM.ReproSteps': 'Steps to reproduce:\n',
  'Microsoft.VSTS.Common.AcceptanceCriteria': 'Acceptance criteria:\n',
};
const COMMENTS = '7.1-preview.4';
const BATCH = 200;
/** Past 20,000 results a query fails, so it is asked in parts. */
const QUERY_SIZE = 5000;
const LONGEST_COMMENT = 60_000;

export function azureItems({ organisation, project }: AzureRepo, call: Call, people: People): Tracker {
  const items = new Map<string, Item>();
  // A process may have states of its own, so their categories say which are closed.
  const statesOf = once((type) => call({ path: `wit/workitemtypes/${encodeURIComponent(type)}/states` }, States));
  const issueOf = async (item: Item): Promise<Issue> => {
    const { id, fields, relations } = item;
    const state = (await statesOf(fields['System.WorkItemType'])).find(({ name }) => name === fields['System.State']);
    items.set(String(id), item);
    return {
      ...{ id: String(id), title: fields['System.Title'], body: bodyOf(item), author: fields['System.CreatedBy'] },
      isOpen: state?.category !== 'Completed' && state?.category !== 'Removed',
      labels: tagsOf(item),
      url: `${organisation}/${encodeURIComponent(project)}/_workitems/edit/${id}`,
      rank: fields['Microsoft.VSTS.Common.Priority'],
      pulls: relations
        .flatMap(({ url }) => /^vstfs:\/\/\/Git\/PullRequestId\/.*(?:%2F|\/)(\d+)$/i.exec(url)?.[1] ?? [])
        .map(Number),
    };
  };
  const read = (id: string): Promise<Item> =>
    call({ path: `wit/workitems/${id}`, query: { $expand: 'relations' } }, Item);
  const search = async (condition: string): Promise<Issue[]> => {
    const ids: number[] = [];
    for (let isFull = true; isFull; ) {
      const query = `SELECT [System.Id] FROM WorkItems WHERE [System.TeamProject] = @project AND ${condition} AND [System.State] NOT IN ('Closed', 'Done', 'Removed') AND [System.Id] > ${ids.at(-1) ?? 0} ORDER BY [System.Id]`;
      const { workItems } = await call(
        { method: 'POST', path: 'wit/wiql', query: { $top: String(QUERY_SIZE) }, body: { query } },
        Ids,
      );
      ids.push(...workItems.map(({ id }) => id));
      isFull = workItems.length === QUERY_SIZE;
    }
    const issues: Issue[] = [];
    for (let at = 0; at < ids.length; at += BATCH) {
      const body = { ids: ids.slice(at, at + BATCH), $expand: 'relations', errorPolicy: 'omit' };
      for (const item of await call({ method: 'POST', path: 'wit/workitemsbatch', body }, listOf(v.nullable(Item))))
        if (item) issues.push(await issueOf(item));
    }
    return issues.filter(({ isOpen }) => isOpen);
  };
  const patch = (id: string, body: object[]): Promise<Item> =>
    call({ method: 'PATCH', path: `wit/workitems/${id}`, body }, Item);

  return {
    ...people,
    name: `${organisation.replace(/^\w+:\/\//, '')}/${project}`.toLowerCase(),
    isLocal: false,
    parseId: (text) => parseNumber(text.replace(/^AB(?=#)/i, '')),
    list: async (label) =>
      (await search(`[System.Tags] CONTAINS ${literal(label)}`)).filter((issue) => hasLabel(issue, label)),
    async get(id) {
      const item = await read(id).catch(unless(404));
      return item && issueOf(item);
    },
    blockers: async ({ id }) =>
      (items.get(id)?.relations ?? []).flatMap(({ rel, url }) =>
        rel === 'System.LinkTypes.Dependency-Reverse' ? (/\d+$/.exec(url)?.[0] ?? []) : [],
      ),
    comments: ({ id }) => readComments(call, id),
    format: (message) => shorten(formatMessage(message), LONGEST_COMMENT),
    async comment({ id }, text, old) {
      const path = `wit/workItems/${id}/comments${old ? `/${old.id}` : ''}`;
      await call(
        { method: old ? 'PATCH' : 'POST', path, query: { format: 'markdown' }, version: COMMENTS, body: { text } },
        v.object({}),
      );
    },
    // The tags are one field, so the change is refused if anybody has edited the item since it was read.
    async relabel({ id }, add, remove) {
      const item = await read(id);
      const kept = tagsOf(item).filter((tag) => !hasLabel({ labels: [...add, ...remove] }, tag));
      // 'add' would keep the tags that are there.
      const change = {
        op: tagsOf(item).length > 0 ? 'replace' : 'add',
        path: '/fields/System.Tags',
        value: [...kept, ...add].join('; '),
      };
      await patch(id, [{ op: 'test', path: '/rev', value: item.rev }, change]);
    },
    findOwn: async (title) => (await search(`[System.Title] = ${literal(title)} AND [System.CreatedBy] = @me`))[0],
    async open(title, text) {
      const fields = { 'System.Title': title, 'System.Description': text };
      const body = Object.entries(fields).map(([name, value]) => ({ op: 'add', path: `/fields/${name}`, value }));
      // Every process has tasks.
      return issueOf(await call({ method: 'POST', path: 'wit/workitems/$Task', body }, Item));
    },
    async close({ id }) {
      const type = (items.get(id) ?? (await read(id))).fields['System.WorkItemType'];
      const value = (await statesOf(type)).find(({ category }) => category === 'Completed')?.name;
      if (!value) throw new DispatchError('refused', `cannot close ${id}: a ${type} has no state that is completed`);
      await patch(id, [{ op: 'add', path: '/fields/System.State', value }]);
    },
  };
}

async function readComments(call: Call, id: string): Promise<Comment[]> {
  const found: Comment[] = [];
  let query: Record<string, string> | undefined = { $top: String(BATCH), order: 'asc' };
  while (query) {
    const page: v.InferOutput<typeof Page> = await call(
      { path: `wit/workItems/${id}/comments`, query, version: COMMENTS },
      Page,
    );
    for (const { id: own, text, format, createdBy } of page.comments)
      found.push({ id: String(own), author: createdBy, body: asText(text, format) });
    query = page.continuationToken ? { ...query, continuationToken: page.continuationToken } : undefined;
  }
  return found;
}

function bodyOf({ fields, multilineFieldsFormat }: Item): string {
  const parts = Object.entries(TEXTS).flatMap(([name, heading]) => {
    const value = fields[name];
    return typeof value === 'string' && value ? heading + asText(value, multilineFieldsFormat[name]) : [];
  });
  return parts.join('\n\n');
}

/** It is HTML unless it is said to be Markdown, and Markdown comes back with `&`, `<` and `>` as entities. */
function asText(text: string, format: string | undefined): string {
  if (format?.toLowerCase() === 'markdown') return tidy(decodeHTMLStrict(text));
  const headings = [1, 2, 3, 4, 5, 6].map((level) => ({ selector: `h${level}`, options: { uppercase: false } }));
  const selectors = [...headings, { selector: 'table', format: 'dataTable', options: { uppercaseHeaderCells: false } }];
  return tidy(convert(text, { wordwrap: false, selectors, limits: { maxDepth: 200 } }).replaceAll('\u00a0', ' '));
}

function tagsOf({ fields }: Item): string[] {
  return (fields['System.Tags'] ?? '').split(';').flatMap((tag) => tag.trim() || []);
}

function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
