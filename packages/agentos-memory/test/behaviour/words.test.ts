import { matchSpans } from '@tracekeep/agentos-memory';
import { expect, it } from 'vitest';
import { eachBackend } from '../support/each-backend.ts';
import { notes, recalled } from '../support/recall.ts';

const HASH = '9f2c41ab7d0e55c3b8a1f6d4e2907cbb13a8f5e6';

// Each text, and the queries that must find it.
const FOUND = {
  'The PaymentGateway failed': ['payment gateway', 'payment_gateway'],
  'Call this.retryRefund() here': ['refund', 'retry'],
  'See src/userStore.ts': ['store', 'UserStore'],
  'Make an s3Client': ['client', 's3'],
  'Start the HTTPServer': ['server', 'http'],
  'the rate limiter is slow': ['RateLimiter', 'rate-limiter'],
  'It has 512MB': ['512 MB', 'mb'],
  'Lunch is at 3 pm': ['3pm'],
  'Install Python3': ['python'],
  'The rent is $1,200.50': ['1200', '1,200.50'],
  'Buy two GPUs': ['GPU', 'gpus'],
  'Review my PRs': ['PR'],
  'Shell aliases': ['alias'],
  'We run Kubernetes': ['kuberentes', 'ubernetes', 'k8s'],
  'Ina is allergic': ['alergic', 'allergies'],
  'Add authentication': ['auth'],
  'Edit the config': ['configuration'],
  'PostgreSQL is up': ['postgres', 'postgresql'],
  'A warm colour': ['color'],
  [`Commit ${HASH}`]: [HASH.slice(0, 7), HASH],
  'Анна живёт в Москве': ['Москва', 'Где живут?'],
  'Die Rechnungen sind bezahlt': ['Rechnung', 'Wo ist die Rechnung?'],
  'Herr Müller': ['Mueller', 'muller'],
  'Frau Koehler': ['Köhler'],
  'Off to 🇯🇵': ['🇯🇵'],
  'Done ✓': ['✓'],
  'Paid in €': ['€'],
};

eachBackend(({ open }) => {
  it('finds words as people type them, and shows where', async () => {
    const memory = await open();
    await memory.rememberMany(notes(Object.keys(FOUND)));
    for (const [text, queries] of Object.entries(FOUND)) {
      for (const query of queries) {
        expect((await recalled(memory, query))[0], query).toBe(text);
        expect(matchSpans(text, query), query).not.toEqual([]);
      }
    }
    expect(await recalled(memory, '🇵🇯 1201 120 5120 9f2c41b horse')).toEqual([]);
  });

  it('lets small words decide', async () => {
    const memory = await open();
    const first = {
      'what does Ina not like?': 'Ina does not like olives',
      "what doesn't Ina like?": 'Ina does not like olives',
      'vitamin A': 'Ina takes vitamin A daily',
      'Will owns which service?': 'Will owns the billing service',
      'thé préféré': 'Mon thé préféré est le sencha',
    };
    await memory.rememberMany(notes(Object.values(first), { occurredAt: 0 }));
    await memory.rememberMany(
      notes([
        'Ina does like figs',
        'Ben owns the search service',
        'Mon café préféré est le moka',
        ...Array.from({ length: 80 }, (_, n) => `Ina takes vitamin D${n}`),
      ]),
    );
    for (const [query, text] of Object.entries(first)) {
      expect((await recalled(memory, query))[0], query).toBe(text);
    }
  });

  it('finds a trace by its tags, and a note by its name and aliases', async () => {
    const memory = await open();
    await memory.remember('Knead for ten minutes', { tags: ['baking'] });
    await memory.remember('Somebody asked me about sourdough');
    const note = '---\naliases: [levain]\n---\nFeed it every morning.';
    await memory.ingest(new TextEncoder().encode(note), { name: 'food/Sourdough starter.md' });
    expect(await recalled(memory, 'baking')).toEqual(['Knead for ten minutes']);
    for (const query of ['sourdough', 'levain']) {
      expect((await recalled(memory, query))[0], query).toContain('Feed it every morning.');
    }
  });

  it('answers "how do I" from a document rather than a remark', async () => {
    const memory = await open();
    await memory.remember('I moved to Lisbon last week');
    const guide =
      '# Migration\n\nOne command copies a brain to Postgres. Postgres must be reachable, and the Postgres role needs to create a schema. Nothing is deleted.';
    await memory.ingest(new TextEncoder().encode(guide), { name: 'guide.md' });
    expect((await recalled(memory, 'how do I move to postgres'))[0]).toContain('Postgres');
  });

  it('counts a near match for less than an exact one, and says so', async () => {
    const memory = await open();
    await memory.rememberMany(notes(['Fix auth today', 'Fix authentication']));
    const hits = await memory.recall('auth', { explain: true });
    expect(hits.map(({ trace, explanation }) => [trace.content, 'near' in explanation])).toEqual([
      ['Fix auth today', false],
      ['Fix authentication', true],
    ]);
    expect(await recalled(memory, 'auth', { without: ['near'] })).toEqual(['Fix auth today']);
  });

  it("corrects a word from its owner's words alone", async () => {
    const memory = await open({ decay: false });
    await memory.remember('Ina is allergic', { scopeId: '42' });
    const search = () => memory.recall('alergic', { scope: 'user', scopeId: '42' });
    const alone = await search();
    expect(alone).toHaveLength(1);
    await memory.remember('Bo is alergic', { scopeId: 'bo' });
    await memory.remember('We are alergic', { scope: 'organization', scopeId: '42' });
    expect(await search()).toEqual(alone);
  });

  it('finds the very end of a long trace and of its entities, and erases them', async () => {
    const memory = await open();
    let seed = 7;
    const next = (limit) => {
      seed = (seed * 48_271) % 2_147_483_647;
      return seed % limit;
    };
    const chinese = Array.from({ length: 200_000 }, () => String.fromCharCode(0x4e00 + next(9000)));
    const name = () => Array.from({ length: 38 }, () => `w${next(1e9).toString(36)}`).join(' ');
    const traces = await memory.rememberMany([
      { content: `${chinese.join('')}龍龜` },
      { content: 'Guests', entities: [...Array.from({ length: 999 }, name), 'Zebedee'] },
    ]);
    const found = async (query) => (await memory.recall(query)).map(({ trace }) => trace.id);
    expect(await found('龍龜')).toEqual([traces[0].id]);
    expect(await found(chinese.slice(8191, 8193).join(''))).toEqual([traces[0].id]);
    expect(await found('Zebedee')).toEqual([traces[1].id]);
    await memory.purge(traces[0].id);
    expect(await found('龍龜')).toEqual([]);
    expect((await memory.verify()).filter(({ ok }) => !ok)).toEqual([]);
  });
});
