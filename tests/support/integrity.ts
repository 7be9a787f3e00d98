/** The checks of `verify()` that fail, less the warning of a Postgres that has no pgvector, as the tests' own. */
export function faultsOf(checks) {
  return checks.filter(({ ok, detail }) => !ok && !detail.includes('no pgvector'));
}
