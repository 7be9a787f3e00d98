import { groupBy } from '../../../base/group-by.ts';
import {
  deleteEdges,
  edgesAt,
  insertRelations,
  newRelation,
} from '../../../store/graph/edge-rows.ts';
import type { KnowledgeRelation } from '../../../store/graph/graph-types.ts';
import type { StoredTrace } from '../../../store/model/stored-trace.ts';
import { idsOf, type Run } from '../run.ts';

interface UseRow {
  trace_id: string;
  query: string | null;
  response_id: string | null;
  created_at: number;
}

interface Pair {
  traces: [StoredTrace, StoredTrace];
  times: number;
}

/** Uses for one query count as one occasion until this long passes without one. */
const OCCASION_GAP_MS = 600_000;
/** Pairs grow with the square of this. */
const MOST_PER_OCCASION = 12;

const weightOf = ({ times }: Pair) => times / (times + 1);
const keyOf = ({ traces }: Pair) => idsOf(traces).join('\0');
const byEnds = (links: readonly KnowledgeRelation[]) =>
  new Map(links.map((link) => [`${link.sourceId}\0${link.targetId}`, link]));

/** Links the traces that were used together, the more heavily the more often. */
export async function strengthen(run: Run, traces: readonly StoredTrace[]): Promise<void> {
  const { brain } = run;
  const used = new Map(traces.filter((t) => t.useCount > 0).map((trace) => [trace.id, trace]));
  if (used.size < 2) return;
  const among = brain.dialect.inList('trace_id', [...used.keys()]);
  const uses = await brain.db.all<UseRow>(
    `SELECT trace_id, query, response_id, created_at FROM ${brain.tables.feedback}
     WHERE ${among.sql} AND signal = 'used' ORDER BY created_at, id`,
    among.parameters,
  );

  const pairs = new Map<string, Pair>();
  for (const occasion of occasionsOf(uses)) {
    const ids = [...occasion].slice(0, MOST_PER_OCCASION).sort();
    const members = ids.flatMap((id) => used.get(id) ?? []);
    for (const [index, first] of members.entries()) {
      for (const second of members.slice(index + 1)) {
        const pair: Pair = { traces: [first, second], times: 1 };
        pair.times += pairs.get(keyOf(pair))?.times ?? 0;
        pairs.set(keyOf(pair), pair);
      }
    }
    await run.pause();
  }

  const linked = byEnds(await edgesAt(brain, brain.db, 'co-use', 'source_id', [...used.keys()]));
  const planned = [...pairs.values()].filter(
    (pair) => weightOf(pair) > (linked.get(keyOf(pair))?.weight ?? 0),
  );
  const done = await run.commit(planned, async (write, plans) => {
    const firsts = plans.map(({ traces: [first] }) => first.id);
    const old = byEnds(await edgesAt(brain, write.db, 'co-use', 'source_id', firsts));
    await deleteEdges(
      write,
      plans.flatMap((pair) => old.get(keyOf(pair)) ?? []),
    );
    const links = plans.map((pair) => ({
      ...newRelation(pair.traces[0], pair.traces[1].id, 'used_with', write.now),
      weight: weightOf(pair),
      bidirectional: true,
    }));
    await insertRelations(write, 'co-use', links);
    return plans;
  });
  for (const pair of done) run.actions.push({ step: 'strengthen', traceIds: idsOf(pair.traces) });
}

/** The ids of the traces that one response used, or that were reported for one query. */
function* occasionsOf(uses: readonly UseRow[]): Generator<Set<string>> {
  const placed = uses.filter((use) => use.response_id ?? use.query);
  for (const group of groupBy(placed, (use) => use.response_id ?? `?${use.query}`).values()) {
    let occasion = new Set<string>();
    let last = Infinity;
    for (const { trace_id, created_at } of group) {
      if (created_at - last > OCCASION_GAP_MS || occasion.has(trace_id)) {
        yield occasion;
        occasion = new Set();
      }
      occasion.add(trace_id);
      last = created_at;
    }
    yield occasion;
  }
}
