export interface GitHubRepo {
  readonly host: string;
  readonly owner: string;
  readonly repo: string;
}

/** As for gh. */
export function gitHubHost(): string {
  return process.env.GH_HOST || 'github.com';
}

/** Undefined for a URL on any other host, unless the user has said that it is a GitHub. */
export function gitHubRepoAt(url: string, isAnyHost = false): GitHubRepo | undefined {
  const [, name, owner, repo] =
    /^(?:\w+:\/\/)?(?:[^@/]+@)?([^:/]+)(?::\d+\/|[:/])([\w.-]+)\/([\w.-]+?)(?:\.git)?\/?$/.exec(url) ?? [];
  // ssh.github.com is GitHub's SSH on port 443.
  const host = name?.toLowerCase().replace(/^(ssh|www)\.(?=github\.com$)/, '');
  return host && (isAnyHost || host === gitHubHost().toLowerCase()) && owner && repo
    ? { host, owner, repo }
    : undefined;
}

export function httpsUrlOf({ host, owner, repo }: GitHubRepo): string {
  return `https://${host}/${owner}/${repo}.git`;
}
