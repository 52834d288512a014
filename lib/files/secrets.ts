/** What credentials look like, each with its name. */
export const TOKENS: readonly (readonly [string, RegExp])[] = [
  ['a private key', /-----BEGIN [A-Z ]*PRIVATE KEY( BLOCK)?-----/g],
  ['a GitHub token', /\b(gh[pousr]_[A-Za-z0-9]{30,}|github_pat_\w{30,})/g],
  ['an API key', /\b(sk-(ant-|proj-)?(?=[\w-]{0,200}\d)[\w-]{24,}|[sr]k_live_\w{16,}|AIza[\w-]{35})/g],
  ['an AWS key', /\b(AKIA|ASIA)[A-Z0-9]{16}\b/g],
  ['a token', /\b(xox[abprs]-[\w-]{10,}|npm_[A-Za-z0-9]{30,}|glpat-[\w-]{20,})|_authToken=(?!\$)\S{8,}/g],
];
