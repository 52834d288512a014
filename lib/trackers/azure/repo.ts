export interface AzureRepo {
  /** The URL of the organisation, or of a server's collection. */
  readonly organisation: string;
  readonly project: string;
  readonly repo: string;
}

/** From the URL of a repository, over HTTP or SSH. Undefined for any other. */
export function azureRepoAt(url: string): AzureRepo | undefined {
  const ssh = /(?:ssh\.dev\.azure\.com|vs-ssh\.visualstudio\.com)(?::\d+\/|[:/])v3\/([^/]+)\/([^/]+)\/([^/]+)\/?$/.exec(
    url,
  );
  const web = ssh ? `https://dev.azure.com/${ssh[1]}/${ssh[2]}/_git/${ssh[3]}` : url;
  const [, scheme, host = '', path = '', repo] =
    /^(https?:\/\/)(?:[^@/]+@)?([^/]+)(.*)\/_git\/(?:_optimized\/|_full\/)?([^/?#]+)\/?$/.exec(web) ?? [];
  if (!repo) return undefined;
  const parts = path.split('/').filter(Boolean);
  // A repository that is named after its project may leave the project out.
  const isShort = parts.length <= (host.endsWith('.visualstudio.com') && parts[0] !== 'DefaultCollection' ? 0 : 1);
  const project = isShort ? repo : (parts.pop() ?? repo);
  return { organisation: [`${scheme}${host}`, ...parts].join('/'), project: decoded(project), repo: decoded(repo) };
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}
