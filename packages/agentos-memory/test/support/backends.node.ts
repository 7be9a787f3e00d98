import { join } from 'node:path';
import { createSqlJsAdapter } from '@tracekeep/adapter-sqljs';
import { borrowDatabaseUrl } from '../../../../tests/support/postgres.ts';
import { tempDir } from '../../../../tests/support/temp.ts';

export const backends = [
  {
    name: 'better-sqlite3',
    place() {
      const path = join(tempDir(), 'brain.sqlite');
      return () => ({ path });
    },
  },
  {
    name: 'sql.js',
    place() {
      const filePath = join(tempDir(), 'brain.sqlite');
      return () => ({ adapter: createSqlJsAdapter({ filePath }) });
    },
  },
  {
    name: 'postgres',
    async place() {
      const connectionString = await borrowDatabaseUrl();
      return () => ({ store: 'postgres', connectionString });
    },
  },
];
