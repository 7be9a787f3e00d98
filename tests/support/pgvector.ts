import { randomUUID } from 'node:crypto';
import { PGlite } from '@electric-sql/pglite';
import { vector } from '@electric-sql/pglite-pgvector';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { runSql } from './run-sql.ts';

/**
 * The socket server lets connections take turns message by message, unless one is in a transaction.
 * A statement is several messages, so it must count as one until its Sync.
 */
function keepStatementsWhole(db) {
  const [execute, isInTransaction] = [
    db.execProtocolRawStream.bind(db),
    db.isInTransaction.bind(db),
  ];
  let isMidStatement = false;
  db.execProtocolRawStream = (message, options) => {
    isMidStatement = 'PBDECH'.includes(String.fromCharCode(message[0]));
    return execute(message, options);
  };
  db.isInTransaction = () => isMidStatement || isInTransaction();
}

/** Real pgvector from npm alone. Its connections share one backend, so it shows no concurrency. */
async function startPglite() {
  const db = await PGlite.create({ extensions: { vector } });
  keepStatementsWhole(db);
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 50 });
  await server.start();
  return {
    url: `postgres://postgres@${server.getServerConn()}/postgres`,
    async stop() {
      await server.stop();
      await db.close();
    },
  };
}

async function createNativeDatabase() {
  const server = process.env.TEST_PGVECTOR_URL;
  const url = new URL(server);
  const name = `tracekeep_test_${randomUUID().replaceAll('-', '')}`;
  await runSql(server, `CREATE DATABASE ${name}`);
  url.pathname = `/${name}`;
  return { url: url.href, stop: () => runSql(server, `DROP DATABASE ${name} WITH (FORCE)`) };
}

/** `start()` gives `{ url, stop }` of an empty database that offers pgvector. */
export const pgvectorServers = [
  { name: 'PGlite', isAvailable: true, isConcurrent: false, start: startPglite },
  {
    name: 'the server at TEST_PGVECTOR_URL',
    isAvailable: Boolean(process.env.TEST_PGVECTOR_URL),
    isConcurrent: true,
    start: createNativeDatabase,
  },
];
