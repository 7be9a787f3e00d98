import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { inject, onTestFinished } from 'vitest';
import { runSql } from './run-sql.ts';

/**
 * The URL of a new, empty database on the run's shared server, or on TEST_DATABASE_URL's. It goes
 * when the run ends. A test that restarts or reconfigures a server uses `startPostgres` instead.
 */
export async function freshDatabaseUrl() {
  // Not fetch, which a test may have replaced.
  const response = await new Promise((resolve, reject) => {
    get(inject('postgresDispenser'), { agent: false }, resolve).on('error', reject);
  });
  const body = await text(response);
  if (response.statusCode !== 200) throw new Error(`No test database: ${body}`);
  return body;
}

const DROP_EVERYTHING = `DO $$ DECLARE name text; BEGIN
  FOR name IN SELECT nspname FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$)' LOOP
    EXECUTE format('DROP SCHEMA %I CASCADE', name);
  END LOOP;
  CREATE SCHEMA public;
END $$`;
const spare = [];

/**
 * An empty database that is emptied again for the next test, which spares megabytes of writes. For a
 * test that changes no setting, and has closed its connections when it ends.
 */
export async function borrowDatabaseUrl() {
  const url = spare.pop() ?? (await freshDatabaseUrl());
  onTestFinished(async () => {
    await runSql(url, DROP_EVERYTHING);
    spare.push(url);
  });
  return url;
}
