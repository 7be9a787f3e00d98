import pg from 'pg';

/** Runs one statement on a connection of its own, and gives its rows. */
export async function runSql(url, sql, parameters = []) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql, parameters)).rows;
  } finally {
    await client.end();
  }
}
