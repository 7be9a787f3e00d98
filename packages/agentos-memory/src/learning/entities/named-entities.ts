import type { Write } from '../../store/brain/brain.ts';
import {
  entitiesNamed,
  insertEntities,
  nameKey,
  newEntity,
} from '../../store/graph/entity-rows.ts';
import type { KnowledgeEntity } from '../../store/graph/graph-types.ts';
import type { Owner } from '../../store/model/trace.ts';

export interface Mention extends Owner {
  label: string;
  type?: string | undefined;
}

/** The entities that some names stand for, each within its owner's graph. */
export class NamedEntities {
  readonly #byName: Map<string, KnowledgeEntity>;

  private constructor(byName: Map<string, KnowledgeEntity>) {
    this.#byName = byName;
  }

  /** A name that has a type and no entity yet gets one, which lasts as long as a trace names it. */
  static async resolve(write: Write, mentions: readonly Mention[]): Promise<NamedEntities> {
    const { brain, db, now } = write;
    if (mentions.length === 0) return new NamedEntities(new Map());
    const named = new NamedEntities(await entitiesNamed(write, mentions));
    const created = new Set<KnowledgeEntity>();
    for (const { scope, scopeId, label, type } of mentions) {
      const known = named.find({ scope, scopeId }, label);
      if (type === undefined || (known && (known.type !== 'concept' || type === 'concept')))
        continue;
      if (known) {
        known.type = type;
        const sql = `UPDATE ${brain.tables.nodes} SET type = ? WHERE id = ? AND implicit = 1`;
        if (!created.has(known)) await db.run(sql, [type, known.id]);
      } else {
        const entity = newEntity({ scope, scopeId, label, type }, now);
        named.#byName.set(nameKey(entity, label), entity);
        created.add(entity);
      }
    }
    await insertEntities(write, [...created], { implicit: true });
    return named;
  }

  find(owner: Owner, label: string): KnowledgeEntity | undefined {
    return this.#byName.get(nameKey(owner, label));
  }
}
