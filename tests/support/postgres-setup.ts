import { once } from 'node:events';
import { createServer } from 'node:http';
import { startPostgres } from './postgres-server.ts';
import { runSql } from './run-sql.ts';

/** For hundreds of databases that each serve one test. Autovacuum would visit every one each minute. */
const SHORT_LIVED = {
  autovacuum: 'off',
  full_page_writes: 'off',
  wal_level: 'minimal',
  max_wal_senders: '0',
};

/**
 * Vitest's global set-up: hands out fresh databases to the workers, which ask over HTTP. The server
 * starts with the first request, so a run that needs no Postgres pays nothing.
 */
export default async function setup({ provide }) {
  const created = [];
  let embedded;

  async function administer(sql) {
    const external = process.env.TEST_DATABASE_URL;
    if (!external) embedded ??= startPostgres({ settings: SHORT_LIVED });
    const url = external || (await embedded).url;
    await runSql(url, sql);
    return new URL(url);
  }

  const dispenser = createServer(async (_request, response) => {
    try {
      const name = `tracekeep_test_${crypto.randomUUID().replaceAll('-', '')}`;
      const url = await administer(`CREATE DATABASE ${name} TEMPLATE template0`);
      created.push(name);
      url.pathname = name;
      response.end(url.href);
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  }).listen(0, '127.0.0.1');
  await once(dispenser, 'listening');
  provide('postgresDispenser', `http://127.0.0.1:${dispenser.address().port}`);

  return async () => {
    dispenser.close();
    dispenser.closeAllConnections();
    if (embedded)
      await embedded.then(
        (server) => server.stop(),
        () => {},
      );
    else
      for (const name of created) await administer(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
  };
}
