import { IMPORT_FORMATS } from '@tracekeep/agentos-memory';
import { z } from 'zod';
import { amount, CHANGES, flag, limit, ONE, OWNER, SETTINGS, text } from '../api/fields.ts';
import { counts, document } from '../api/models.ts';
import { FILE, type Route, route } from '../api/route.ts';

// The library reads a string as a path or a URL, so these routes only ever give it bytes.

const MEDIA_TYPES = {
  json: 'application/json',
  csv: 'text/csv; charset=utf-8',
  sqlite: 'application/vnd.sqlite3',
};

const encoding = text.describe('The code page of a file that is not Unicode');
const names = z.array(z.string());

export const FILE_ROUTES: Route[] = [
  route({
    id: 'ingest',
    method: 'POST',
    path: '/v1/documents',
    summary: 'Store the file in the body as chunks. The same name again replaces the document',
    takesFile: true,
    input: {
      name: z.string().min(1).describe('Such as notes.md. Its extension tells the kind of file'),
      ...OWNER,
      ...SETTINGS,
      type: CHANGES.type,
      tags: CHANGES.tags,
      metadata: CHANGES.metadata,
      format: text,
      encoding,
      chunkSize: amount,
      chunkOverlap: amount,
    },
    output: z.object({
      succeeded: names,
      unchanged: names,
      failed: z.array(z.object({ path: z.string(), error: z.string(), code: z.string() })),
      skipped: z.array(z.object({ path: z.string(), reason: z.string() })),
      warnings: z.array(z.object({ path: z.string(), message: z.string() })),
      chunksCreated: z.int(),
      tracesCreated: z.int(),
    }),
    run: ({ memory, file }, options) => memory.ingest(file, options),
  }),
  route({
    id: 'listDocuments',
    method: 'GET',
    path: '/v1/documents',
    summary: 'List documents, the latest first',
    input: { ...OWNER, limit, offset: amount, includeRemoved: flag },
    output: z.array(document),
    run: ({ memory }, options) => memory.documents.list(options),
  }),
  route({
    id: 'removeDocument',
    method: 'DELETE',
    path: '/v1/documents/{id}',
    summary: 'Delete a document and its chunks for good',
    input: ONE,
    output: z.object({ purged: z.int() }),
    run: async ({ memory }, { id, ...owner }) => ({
      purged: await memory.documents.remove(id, owner),
    }),
  }),
  route({
    id: 'importFile',
    method: 'POST',
    path: '/v1/import',
    summary: 'Import the export, table or chat history in the body. Doing it again adds nothing',
    takesFile: true,
    input: {
      name: text.describe("The file's name, which helps to tell its format"),
      ...OWNER,
      ...SETTINGS,
      format: z.enum(IMPORT_FORMATS).optional(),
      dedup: flag,
      dateOrder: z.enum(['day-first', 'month-first']).optional(),
      encoding,
    },
    output: z.object({
      format: z.string(),
      imported: z.int(),
      skipped: z.int(),
      failed: z.int(),
      conflicted: z.int(),
      errors: z.array(z.object({ position: z.string(), code: z.string(), message: z.string() })),
      conflicts: z.array(
        z.object({ position: z.string(), kind: z.string(), id: z.string(), copyId: text }),
      ),
      ignored: counts,
      added: counts,
    }),
    run: ({ memory, file }, { name, ...options }) =>
      memory.importFrom(name ? new File([file as BufferSource], name) : file, options),
  }),
  route({
    id: 'exportFile',
    method: 'GET',
    path: '/v1/export',
    summary: 'Download one consistent snapshot, as JSON unless told otherwise',
    input: {
      ...OWNER,
      format: z.enum(['json', 'csv', 'sqlite']).optional(),
      includeEmbeddings: flag,
      includeConversations: flag,
    },
    output: FILE,
    run: async ({ memory }, { format = 'json', ...options }) =>
      new Response(await memory.exportToBytes({ format, ...options }), {
        headers: {
          'content-type': MEDIA_TYPES[format],
          'content-disposition': `attachment; filename="brain.${format}"`,
        },
      }),
  }),
];
