import { MemoryError } from '../../../base/errors.ts';
import { type CsvTable, readCsv } from '../../files/csv.ts';
import type { StreamedFile } from '../../files/source-file.ts';
import { unguardCell } from '../../records/csv-cell.ts';
import type { Fields } from '../../records/sections.ts';
import {
  badRecord,
  type Entry,
  failedEntry,
  type ReadContext,
  type Reading,
  textOf,
  unknownFormat,
} from '../entry.ts';
import { dateOrderFinder, fieldNamed, looseTrace } from '../loose-fields.ts';

/** Those with which an export starts. */
const EXPORT_COLUMNS = 'id,content,type,scope,scope_id';

const isHeader = (cells: string[]) => cells.some((cell) => fieldNamed(cell) === 'content');

/** For a file whose name says nothing. Prose can have "Content" on a line, so that is not enough. */
export async function looksLikeCsv(head: string): Promise<boolean> {
  const { header, preamble } = await readCsv(head, { isHeader });
  if (!isHeader(header)) return false;
  return (
    header.filter(fieldNamed).length > 1 || (preamble.length === 0 && header.includes('content'))
  );
}

export async function readCsvFile(file: StreamedFile, context: ReadContext): Promise<Reading> {
  const text = textOf(file, context);
  const table = await readCsv(text, { isHeader });
  const { header } = table;
  if (header.length === 0) throw unknownFormat(file.name, 'is empty');
  const named = header.filter(Boolean).map((name) => name.toLowerCase());
  const repeated = named.find((name, at) => named.indexOf(name) !== at);
  if (!isHeader(header) || repeated) {
    await text.return(undefined);
    const fault = isHeader(header)
      ? `two columns called "${repeated}". Rename one`
      : 'no "content" column. Give the column with the text that name';
    throw new MemoryError('UNKNOWN_FORMAT', `${file.name} has ${fault}.`);
  }

  const fieldsOf = rowReader(table);
  const orderFor = dateOrderFinder(context.options.dateOrder, async function* () {
    const again = await readCsv(textOf(file, context, false), { isHeader });
    for await (const { cells } of again.rows) yield fieldsOf(cells);
  });
  async function* entries(): AsyncGenerator<Entry> {
    for await (const { cells, line, problem } of table.rows) {
      const position = `${file.name}, line ${line}`;
      // Files that were joined end to end repeat their header.
      if (header.length > 1 && header.every((name, at) => cells[at]?.trim() === name)) continue;
      // A table that was saved from a chat ends in its Markdown fence.
      if (cells.length === 1 && cells[0]?.trim() === '```') continue;
      if (problem || cells.slice(header.length).some((cell) => cell.trim())) {
        const excess = `It has more cells than the header. Put quotes around text that holds ${JSON.stringify(table.delimiter)}`;
        yield failedEntry(position, badRecord(`${problem ?? excess}.`));
        continue;
      }
      const fields = fieldsOf(cells);
      const order = await orderFor(fields);
      yield { position, read: () => [['traces', looseTrace(fields, order)]] };
    }
  }
  return { format: 'csv', entries: entries() };
}

function rowReader({ header, isPadded }: CsvTable): (cells: string[]) => Fields {
  // Space round a typed cell is a slip. In an export, "ann " is another owner than "ann".
  const exact = !isPadded && header.slice(0, 5).join() === EXPORT_COLUMNS ? 'scope_id' : undefined;
  const read = (name: string, cell = '') => unguardCell(name === exact ? cell : cell.trim());
  // A column without a name is the row number that data frames add.
  return (cells) =>
    Object.fromEntries(header.flatMap((name, at) => (name ? [[name, read(name, cells[at])]] : [])));
}
