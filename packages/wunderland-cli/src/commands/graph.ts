import type {
  EntityInput,
  FindEntitiesOptions,
  GraphNode,
  KnowledgeRelation,
  Memory,
  Owner,
  RelationInput,
  TraverseOptions,
} from '@tracekeep/agentos-memory';
import { type Command, Option } from 'commander';
import { CommandError } from '../exit.ts';
import { namedOwner } from '../owner.ts';
import { withMemory } from '../session.ts';
import { colour } from '../terminal/colour.ts';
import { confirm } from '../terminal/confirm.ts';
import { flagFor } from '../terminal/flag-terms.ts';
import { longWork } from '../terminal/long-work.ts';
import { printResult } from '../terminal/output.ts';
import { commandLine } from '../terminal/shell.ts';
import { headed, table } from '../terminal/table.ts';
import { count, oneLine, shorten } from '../terminal/text.ts';
import { toCommaList, toJsonObject, toNumber, toTime } from './flag-values.ts';
import {
  addCommand,
  type BrainFlags,
  type CommonFlags,
  commonFlags,
  limitFlag,
  ownerFlags,
  yesFlag,
} from './flags.ts';
import { wholeId } from './trace-id.ts';

/** The command that adds an entity to the same brain and owner, fit to paste into a shell. */
function addingCommand(label: string, flags: BrainFlags & Partial<Owner>): string {
  const { scope, scopeId, path, agentId } = flags;
  const named = Object.entries({ scope, scopeId, path, agentId }).flatMap(([name, value]) =>
    value === undefined ? [] : [flagFor(name), value],
  );
  const words = label.startsWith('-') ? [...named, '--', label] : [label, ...named];
  return `wunderland memory graph add ${commandLine(words)}`;
}

/** People name a node by its label; scripts by its id. */
async function nodeId(
  mem: Memory,
  name: string,
  flags: BrainFlags & Partial<Owner>,
): Promise<string> {
  const owner = namedOwner(flags);
  if ((await mem.graph.getEntity(name, owner)) ?? (await mem.get(name, owner))) return name;
  const [entity, another] = await mem.graph.findEntities({ label: name, ...owner, limit: 2 });
  const id = entity ? name : await wholeId(mem, name, owner);
  if (id !== name) return id;
  if (!entity)
    throw new CommandError(
      `The graph has no "${name}". "wunderland memory graph" lists its entities. To add this one: ${addingCommand(name, flags)}`,
    );
  if (another)
    throw new CommandError(`Several entities are called "${name}". Give an id, or --scope-id.`);
  return entity.id;
}

function nodeText(node: GraphNode): string {
  const kind = node.kind === 'entity' ? oneLine(node.entity.type) : 'memory';
  return `${shorten(oneLine(node.label), 80)} ${colour.dim(`(${kind} ${oneLine(node.id)})`)}`;
}

function arrow({ type, bidirectional, targetId }: KnowledgeRelation, towards: string): string {
  const direction = targetId === towards ? '→' : '←';
  return colour.cyan(`${bidirectional ? '↔' : direction} ${oneLine(type)}`);
}

function walkFlags(): Option[] {
  return [
    new Option('--direction <direction>', 'which way to follow relations').choices([
      'out',
      'in',
      'both',
    ]),
    new Option('--types <types>', 'only these kinds of relation, between commas').argParser(
      toCommaList,
    ),
    new Option('--as-of <date>', 'the relations that held then').argParser(toTime),
    ...ownerFlags(),
    ...commonFlags(),
  ];
}

function depthFlag(): Option {
  return new Option('--max-depth <hops>', 'the most hops').argParser(toNumber);
}

export function addGraphCommands(memory: Command): void {
  const graph = memory.command('graph').description('explore and edit the knowledge graph');

  addCommand(graph, 'entities', {
    summary: 'list entities',
    isDefault: true,
    flags: [
      new Option('--label <label>', 'only with this label'),
      new Option('--type <type>', 'only of this type'),
      limitFlag('how many to show (default: 100)'),
      ...ownerFlags(),
      ...commonFlags(),
    ],
    examples: ['memory graph', 'memory graph entities --type person'],
  }).action(async (flags: CommonFlags & FindEntitiesOptions) => {
    const entities = await withMemory(flags, 'empty', (mem, options) =>
      mem.graph.findEntities(options),
    );
    printResult(flags, entities, () =>
      entities.length === 0
        ? 'No entities. "wunderland memory graph link" finds the names in your memories.'
        : headed(
            ['ID', 'TYPE', 'LABEL'],
            entities.map(({ id, type, label }) => [
              colour.dim(oneLine(id)),
              oneLine(type),
              oneLine(label),
            ]),
          ),
    );
  });

  addCommand(graph, 'neighbors <node>', {
    summary: 'show the relations of an entity or a memory',
    flags: [limitFlag('how many to show (default: 100)'), ...walkFlags()],
    examples: ['memory graph neighbors Mira'],
  }).action(async (name: string, flags: CommonFlags & Omit<TraverseOptions, 'maxDepth'>) => {
    const found = await withMemory(flags, 'require', async (mem, options) =>
      mem.graph.neighbors(await nodeId(mem, name, flags), options),
    );
    printResult(flags, found, () =>
      found.length === 0
        ? 'No relations.'
        : table(found.map(({ node, relation }) => [arrow(relation, node.id), nodeText(node)])),
    );
  });

  addCommand(graph, 'traverse <node>', {
    summary: 'show everything within a few hops',
    flags: [depthFlag(), limitFlag('how many to show (default: 100)'), ...walkFlags()],
    examples: ['memory graph traverse Mira --max-depth 3'],
  }).action(async (name: string, flags: CommonFlags & TraverseOptions) => {
    const found = await withMemory(flags, 'require', async (mem, options) =>
      mem.graph.traverse(await nodeId(mem, name, flags), options),
    );
    printResult(flags, found, () =>
      found.length === 0
        ? 'No relations.'
        : headed(
            ['HOPS', 'NODE'],
            found.map(({ node, depth }) => [String(depth), nodeText(node)]),
          ),
    );
  });

  addCommand(graph, 'path <from> <to>', {
    summary: 'show the shortest way between two nodes',
    flags: [depthFlag(), ...walkFlags()],
    examples: ['memory graph path Mira Atlas'],
  }).action(
    async (from: string, to: string, flags: CommonFlags & Omit<TraverseOptions, 'limit'>) => {
      const path = await withMemory(flags, 'require', async (mem, options) =>
        mem.graph.shortestPath(
          await nodeId(mem, from, flags),
          await nodeId(mem, to, flags),
          options,
        ),
      );
      printResult(
        flags,
        path,
        () =>
          path?.nodes.flatMap((node, index) => {
            const relation = path.relations[index - 1];
            return [...(relation ? [`  ${arrow(relation, node.id)}`] : []), nodeText(node)];
          }) ?? 'No path joins them.',
      );
    },
  );

  addCommand(graph, 'link', {
    summary: 'link the people, places, organisations and projects that memories name',
    flags: [...ownerFlags(), ...commonFlags()],
    examples: ['memory graph link'],
  }).action(async (flags: CommonFlags & Partial<Owner>) => {
    const result = await withMemory(flags, 'require', (mem, owner) =>
      longWork('Linking', ({ signal, progress }) =>
        mem.linkEntities({ ...owner, signal, onProgress: progress }),
      ),
    );
    printResult(
      flags,
      result,
      ({ read, linked }) => `Linked names in ${linked} of ${count(read, 'memory', 'memories')}`,
    );
  });

  addCommand(graph, 'add <label>', {
    summary: 'add an entity, or update it',
    flags: [
      new Option('--type <type>', 'any word, such as person'),
      new Option('--properties <json>', 'a JSON object').argParser(toJsonObject),
      ...ownerFlags(),
      ...commonFlags(),
    ],
    examples: ['memory graph add Mira --type person'],
  }).action(async (label: string, flags: CommonFlags & EntityInput) => {
    const entity = await withMemory(flags, 'create', (mem, options) =>
      mem.addEntity({ ...options, label }),
    );
    printResult(flags, entity, ({ id }) => `Stored ${oneLine(id)}`);
  });

  addCommand(graph, 'relate <from> <type> <to>', {
    summary: 'add a relation between two nodes',
    flags: [
      new Option('--weight <number>', 'heavier relations come first').argParser(toNumber),
      new Option('--bidirectional', 'it holds both ways'),
      new Option('--valid-from <date>', 'when it began').argParser(toTime),
      new Option('--valid-to <date>', 'when it ended').argParser(toTime),
      ...ownerFlags(),
      ...commonFlags(),
    ],
    examples: ['memory graph relate Mira works_on Atlas'],
  }).action(
    async (from: string, type: string, to: string, flags: CommonFlags & Partial<RelationInput>) => {
      const relation = await withMemory(flags, 'require', async (mem, options) =>
        mem.addRelation({
          ...options,
          type,
          sourceId: await nodeId(mem, from, flags),
          targetId: await nodeId(mem, to, flags),
        }),
      );
      printResult(flags, relation, ({ id }) => `Stored ${oneLine(id)}`);
    },
  );

  addCommand(graph, 'remove <entity-or-relation>', {
    summary: 'delete a relation, or an entity with its relations',
    flags: [...ownerFlags(), yesFlag(), ...commonFlags()],
    examples: ['memory graph remove Atlas'],
  }).action(async (name: string, flags: CommonFlags & Partial<Owner> & { yes?: boolean }) => {
    await withMemory(flags, 'require', async (mem, options) => {
      const owner = namedOwner(options);
      await confirm(`delete "${oneLine(name)}" from the graph`, flags);
      if (await mem.graph.removeRelation(name, owner)) return;
      if (await mem.graph.removeEntity(await nodeId(mem, name, flags), owner)) return;
      throw new CommandError(`"${name}" is a memory. Use "wunderland memory forget".`);
    });
    printResult(flags, { removed: name }, () => `Removed ${oneLine(name)}`);
  });
}
