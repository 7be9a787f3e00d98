/** The checks of `verify()` that fail. */
export const faultsOf = (checks) => checks.filter(({ ok }) => !ok);

/** For a brain with vectors on the tests' own Postgres, which may lack pgvector. */
export const faultsBesidesPgvector = (checks) =>
  faultsOf(checks).filter(({ detail }) => !detail.includes('no pgvector'));
