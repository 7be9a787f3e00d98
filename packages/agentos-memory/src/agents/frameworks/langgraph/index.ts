import {
  BaseStore,
  type Item,
  type ListNamespacesOperation,
  type Operation,
  type OperationResults,
  type PutOperation,
  type SearchOperation,
} from '@langchain/langgraph';
import {
  type Checks,
  checkFunction,
  checkLabels,
  checkOptions,
  integerFrom,
} from '../../../base/input/checks.ts';
import type { Search } from '../../../recall/search.ts';
import type { Owner, OwnerInput } from '../../../store/model/trace.ts';
import type { TraceFilter } from '../../../store/traces/trace-filter.ts';
import { checkOwner, OWNER_CHECKS } from '../../../store/traces/trace-input.ts';
import type { TraceStore } from '../../../store/traces/trace-store.ts';
import { asQuery } from '../../turn/both-ends.ts';
import { type AdapterAccess, type AgentMemory, accessTo, ownerIn } from '../access.ts';
import { itemOf, put, tracesAt, under } from './items.ts';
import { pageOfNamespaces, passes } from './matching.ts';

export interface TracekeepStoreOptions extends Partial<Owner> {
  /** Whose the items under a namespace are. Where it gives nothing, they are the store's owner's. */
  ownerOf?: (namespace: string[]) => OwnerInput | undefined;
  /** The paths of the fields that a query searches. Default: all. */
  fields?: readonly string[];
}

type Found = Item & { score?: number };

const CHECKS: Checks<TracekeepStoreOptions> = {
  ...OWNER_CHECKS,
  ownerOf: checkFunction,
  fields: checkLabels,
};

const PAGE = 200;

/** The items that a filter admits, the oldest first. */
async function* scan(traces: TraceStore, filter: TraceFilter): AsyncGenerator<Item> {
  for (let cursor: string | undefined; ; ) {
    const page = await traces.list({ ...filter, order: 'asc', limit: PAGE, cursor });
    yield* page.map(itemOf);
    if (page.length < PAGE) return;
    cursor = page.at(-1)?.id;
  }
}

/** A LangGraph store whose items are memories, and whose search is `recall`. */
export class TracekeepStore extends BaseStore {
  readonly #access: AdapterAccess;
  readonly #options: TracekeepStoreOptions;

  constructor(memory: AgentMemory, options: TracekeepStoreOptions = {}) {
    super();
    this.#access = accessTo(memory);
    this.#options = checkOptions(options, CHECKS);
    if ('scopeId' in options || !options.ownerOf) ownerIn(this.#access, options);
  }

  /** The reads see what was there before the batch, and its writes are stored all or none. */
  batch<Operations extends Operation[]>(
    operations: Operations,
  ): Promise<OperationResults<Operations>> {
    return this.#access.use(async ({ brain, traces, search }) => {
      const results: unknown[] = [];
      const puts: PutOperation[] = [];
      for (const operation of operations) {
        if ('namespacePrefix' in operation) {
          results.push(await this.#search(traces, search, operation));
        } else if ('value' in operation) {
          puts.push(operation);
          results.push(null);
        } else if ('key' in operation) {
          const owner = this.#ownerOf(operation.namespace);
          const [trace] = await tracesAt(brain, brain.db, owner, operation);
          results.push(trace ? itemOf(trace) : null);
        } else {
          results.push(await this.#namespaces(traces, operation));
        }
      }
      if (puts.length > 0) {
        const { fields = ['$'] } = this.#options;
        await brain.write(async (write) => {
          for (const each of puts) await put(write, this.#ownerOf(each.namespace), each, fields);
        });
      }
      return results as OperationResults<Operations>;
    });
  }

  #ownerOf(namespace: string[]): Owner {
    const named = this.#options.ownerOf?.(namespace);
    return ownerIn(this.#access, named ? checkOwner(named, 'ownerOf(namespace)') : this.#options);
  }

  /** The matches, the best first, and then the other items with no score, as LangGraph's stores do. */
  async #search(traces: TraceStore, search: Search, operation: SearchOperation): Promise<Found[]> {
    const { namespacePrefix: prefix, query, filter = {} } = operation;
    const offset = integerFrom(0)(operation.offset ?? 0, 'offset');
    const wanted = offset + integerFrom(0)(operation.limit ?? 10, 'limit');
    const owner = this.#ownerOf(prefix);
    const found = new Map<string, Found>();
    const offer = (item: Found) => {
      const address = JSON.stringify([item.namespace, item.key]);
      if (!found.has(address) && passes(item.value, filter)) found.set(address, item);
    };

    for (let limit = Math.max(wanted, PAGE / 4); query; limit *= 4) {
      const options = { ...under(owner, prefix, true), limit };
      const hits = await search.recall(asQuery(query), options);
      found.clear();
      for (const { trace, score } of hits) offer({ ...itemOf(trace), score });
      if (found.size >= wanted || hits.length < limit) break;
    }
    if (found.size < wanted) {
      for await (const item of scan(traces, under(owner, prefix))) {
        offer({ ...item, score: undefined });
        if (found.size >= wanted) break;
      }
    }
    return [...found.values()].slice(offset, wanted);
  }

  async #namespaces(traces: TraceStore, operation: ListNamespacesOperation): Promise<string[][]> {
    const path = operation.matchConditions?.find(({ matchType }) => matchType === 'prefix')?.path;
    const known = path?.includes('*') ? path.slice(0, path.indexOf('*')) : (path ?? []);
    const all = new Map<string, string[]>();
    for await (const { namespace } of scan(traces, under(this.#ownerOf(known), known))) {
      all.set(JSON.stringify(namespace), namespace);
    }
    return pageOfNamespaces([...all.values()], operation);
  }
}
