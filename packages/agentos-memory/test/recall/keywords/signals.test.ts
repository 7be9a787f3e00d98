import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openMemory } from '../../support/open-memory.ts';
import { notes, recalled, turns } from '../../support/recall.ts';

async function holding(items) {
  const memory = await openMemory();
  return { memory, traces: await memory.rememberMany(items) };
}

const DAY = '2024-01-01';
const apart = (lines) => lines.flatMap((line, thread) => turns(`t${thread}`, DAY, [line]));

describe('each signal', () => {
  // The first item must beat the second with the signal, and only with it.
  it.each([
    ['title', 'tides', notes(['Tides\nThe moon pulls the sea', 'Moon\nThe tides pull the sea'])],
    ['proximity', 'ice cream', notes(['ice cream with hot tea', 'ice tea with hot cream'])],
    ['author', 'What does Ana drink?', apart(['Ana: I drink green tea', 'Bo: Ana, I drink tea'])],
    [
      'answerType',
      'When is the concert?',
      notes(['The concert is on Friday', 'The concert is loud']),
    ],
    [
      'answerType',
      'Where is the concert?',
      notes(['The concert is in Leeds', 'The concert is loud']),
    ],
    ['substance', 'What about sailing?', apart(['Ana: I went sailing.', 'Ana: Still sailing?'])],
    [
      'date',
      'swim on 3 May 2024',
      [
        { content: 'A cold swim', occurredAt: Date.UTC(2024, 4, 5) },
        { content: 'A swim', occurredAt: Date.UTC(2025, 4, 3) },
      ],
    ],
    [
      'neighbours',
      'lisbon hotel',
      [
        { content: 'The hotel was noisy', threadId: 'a', occurredAt: 2 },
        { content: 'The hotel was calm', threadId: 'a', occurredAt: 9 },
        ...['Lisbon', '', 'x', 'y', 'z', 'w'].flatMap((content, at) =>
          content ? { content, threadId: 'a', occurredAt: at + 1 } : [],
        ),
      ],
    ],
    [
      'thread',
      'lisbon hotel',
      [
        { content: 'The hotel was noisy', threadId: 'a' },
        { content: 'The hotel was quiet', threadId: 'b' },
        ...notes(['v', 'w', 'x', 'y', 'Lisbon'], { threadId: 'a' }),
      ],
    ],
    [
      'answer',
      'What is the boat called?',
      turns('t', DAY, ['Bo: What is the boat called?', 'Ana: We went with Marigold']).reverse(),
    ],
    ['smallWords', 'vitamin A', notes(['Ina takes vitamin A daily', 'Ina takes vitamin D'])],
    [
      'smallWords',
      'what does Ina not like?',
      notes(['Ina does not like olives', 'Ina does like figs']),
    ],
    [
      'smallWords',
      'flight from Paris',
      notes(['The flight from Paris is late', 'The flight to Paris is late']),
    ],
    [
      'coverage',
      'zeppelin ticket',
      notes([
        `A zeppelin flies over the bay, ${'and on and on it goes, '.repeat(12)}with one ticket left`,
        'Zeppelin',
        ...['bus', 'tram', 'train', 'ferry'].map((each) => `A ${each} ticket`),
      ]),
    ],
    [
      'speaker',
      'Which camera do I own?',
      apart([
        'user: The camera here is an old Nikon with a dent',
        'assistant: A camera is a camera',
      ]),
    ],
    [
      'speaker',
      'What camera did you suggest?',
      apart(['assistant: Try the Pentax camera, secondhand', 'user: Which camera, then']),
    ],
    [
      'recency',
      'API limit',
      [
        { content: 'The API limit was raised to 500 per minute', occurredAt: Date.UTC(2024, 4) },
        { content: 'The API limit is 100', occurredAt: Date.UTC(2023, 4) },
      ],
    ],
    [
      'variety',
      'How many plants do I have?',
      [
        ...apart(['user: The big plant is a fern']),
        ...turns('x', DAY, [
          'user: One tall green plant',
          'user: One plant',
          'user: Your plant',
          'user: That plant',
        ]),
      ],
    ],
    ['strength', 'tea', [{ content: 'green tea', importance: 0.9 }, { content: 'black tea' }]],
  ])('%s decides %j', async (signal, query, items) => {
    const { memory } = await holding(items);
    const pair = items.slice(0, 2).map(({ content }) => content);
    const order = async (without) =>
      (await recalled(memory, query, { without })).filter((content) => pair.includes(content));
    expect(await order([])).toEqual(pair);
    expect((await order([signal]))[0]).toBe(pair[1]);
  });
});

describe('ranking', () => {
  it('puts a direct match above its neighbours, however long they are', async () => {
    const long = 'and then we talked for a very long time about all sorts of other matters '.repeat(
      3,
    );
    for (const direct of ['Kayak', 'Did the kayak arrive?', `Kayak ${long}`]) {
      const { memory } = await holding(
        turns('t', DAY, [`Bo: ${long}`, `Ana: ${direct}`, `Bo: So ${long}`, `Ana: Yes ${long}`]),
      );
      expect((await recalled(memory, 'kayak'))[0]).toBe(direct);
    }
  });

  it('counts the chunks of a document as neighbours, and its headings as words', async () => {
    const { memory } = await holding([]);
    const text = '# Engines\n\nDiesel needs no spark.\n\n# Sails\n\nCanvas needs wind.';
    await memory.ingest(new TextEncoder().encode(text), { name: 'boats.md' });
    const hits = await memory.recall('diesel', { explain: true });
    expect(hits.map(({ trace }) => trace.source.chunkIndex)).toEqual([0, 1]);
    expect(hits[1].explanation.neighbours).toBeGreaterThan(0);
  });

  it('finds a trace by its entities, and by its author when nothing else is asked', async () => {
    const { memory } = await holding([
      { content: 'They signed', entities: ['Acme'] },
      { content: 'Hello', author: 'Ana Lima' },
    ]);
    expect(await recalled(memory, 'acme')).toEqual(['They signed']);
    expect(await recalled(memory, 'What did Ana say?')).toEqual(['Hello']);
  });

  it('takes "AI" for a subject and "Ai" for a person', async () => {
    const { memory } = await holding(apart(['ai: Good morning', 'human: AI is overrated']));
    expect(await recalled(memory, 'AI')).toEqual(['AI is overrated']);
    const { memory: people } = await holding(apart(['Ai: Good morning', 'Bo: Hello']));
    expect(await recalled(people, 'What did Ai say?')).toEqual(['Good morning']);
  });

  it("still searches for an author's name where others speak of them", async () => {
    const { memory } = await holding(
      apart(['Bo: Ana is allergic to nuts', 'Bo: Cy is allergic to bees', 'Ana: Hello']),
    );
    expect((await recalled(memory, 'What is Ana allergic to?'))[0]).toBe('Ana is allergic to nuts');
  });

  it('puts what somebody said on the subject above a note that only names them', async () => {
    const { memory } = await holding([
      ...apart(['Ana: The fog is back', 'Bo: More fog today', 'Bo: Lunch is at one']),
      ...notes(['Ana has two cats', 'The ferry is blue', 'The pier is long']),
    ]);
    expect((await recalled(memory, 'What did Ana say about fog?'))[0]).toBe('The fog is back');
  });

  it('lets feedback reorder near-equal hits', async () => {
    const { memory, traces } = await holding(
      notes(['Deploy with the blue script', 'Deploy with the red script']),
    );
    await memory.feedback(traces[0].id, 'used');
    expect((await memory.recall('deploy'))[0].trace.id).toBe(traces[0].id);
    for (let times = 0; times < 6; times++) await memory.feedback(traces[0].id, 'ignored');
    expect((await memory.recall('deploy'))[0].trace.id).toBe(traces[1].id);
  });

  it('never lets strength bury a better match', async () => {
    const { memory } = await holding([{ content: 'Passport renewal form', importance: 0 }]);
    vi.setSystemTime(Date.now() + 3650 * 86_400_000);
    onTestFinished(() => vi.useRealTimers());
    const fresh = await memory.remember('Passport photo booth', { importance: 1 });
    for (let times = 0; times < 5; times++) await memory.feedback(fresh.id, 'used');
    expect((await recalled(memory, 'passport renewal'))[0]).toBe('Passport renewal form');
  });
});
