import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { ExactIndex } from '../../../src/recall/vectors/nearest/exact-index.ts';
import { Codes } from '../../../src/recall/vectors/nearest/scan/kernel.ts';
import { ScanIndex } from '../../../src/recall/vectors/nearest/scan/scan-index.ts';
import { keyMask } from '../../../src/recall/vectors/nearest/scan/selection.ts';
import { Shortlist } from '../../../src/recall/vectors/nearest/scan/shortlist.ts';
import { streamedScan } from '../../../src/recall/vectors/nearest/scan/streamed-scan.ts';
import { scattered } from '../../support/embedders.ts';

afterEach(() => vi.unstubAllGlobals());

/** The scan's modules, loaded afresh where `WebAssembly` is this. */
async function loadedWith(webAssembly) {
  vi.resetModules();
  const kernel = await import('../../../src/recall/vectors/nearest/scan/kernel.ts');
  const scan = await import('../../../src/recall/vectors/nearest/scan/scan-index.ts');
  vi.stubGlobal('WebAssembly', webAssembly);
  const codes = new kernel.Codes(64);
  codes.reserve(5000);
  vi.unstubAllGlobals();
  return { codes, ...kernel, ...scan };
}

const refusing = (name) =>
  Object.create(WebAssembly, {
    [name]: {
      value: class {
        constructor() {
          throw new Error('refused');
        }
      },
    },
  });

const sum = (vector, term) => vector.reduce((total, x, i) => total + term(x, i), 0);
const SIMILARITY = {
  dotproduct: (a, b) => sum(a, (x, i) => x * b[i]),
  cosine: (a, b) =>
    sum(a, (x, i) => x * b[i]) / Math.sqrt(sum(a, (x) => x * x) * sum(b, (x) => x * x)),
  euclidean: (a, b) => -Math.sqrt(sum(a, (x, i) => (x - b[i]) ** 2)),
};

/** Each turns even noise into vectors that are hard on 8 bits in a way of their own. */
const KINDS = {
  even: (x) => x,
  'large in fixed places': (x, i) => (i % 97 === 3 ? 60 * x : x),
  'large in any place': (x) => (Math.abs(x) > 0.99 ? 200 * x : x),
  'around one offset': (x, i) => x + (i % 61 === 0 ? 100 : 3),
  sparse: (x, i) => (i === 0 || x > 0.9 ? 1 : 0),
  'of all sizes': (x, _, n) => x * 10 ** ((n % 61) - 30),
};

function vectorsOf(kind, dimension, count, seed) {
  return Array.from({ length: count }, (_, n) =>
    Float32Array.from(scattered(`${seed} ${n}`, dimension), (x, i) => KINDS[kind](x, i, n)),
  );
}

function filled(Index, shape, vectors, labelOf = () => 0) {
  const index = new Index(shape);
  for (const [key, vector] of vectors.entries()) index.add(key, vector, labelOf(key));
  return index;
}

const cases = fc.record({
  dimension: fc.oneof(fc.integer({ min: 1, max: 200 }), fc.constantFrom(383, 385, 1537)),
  metric: fc.constantFrom(...Object.keys(SIMILARITY)),
  kind: fc.constantFrom(...Object.keys(KINDS)),
  seed: fc.nat(),
});

/** Enough rows that the index takes a WebAssembly memory. */
const corpusOf = ({ kind, dimension, seed }) =>
  vectorsOf(kind, dimension, 3 + Math.ceil(50_000 / Math.max(64, dimension)), seed);

describe('the kernel', () => {
  it('runs in WebAssembly, but for a small index', () => {
    const codes = new Codes(64);
    codes.reserve(32);
    expect(codes.usesWebAssembly).toBe(false);
    codes.reserve(5000);
    expect(codes.usesWebAssembly).toBe(true);
  });

  it.each([
    ['missing', undefined],
    ['forbidden', refusing('Module')],
    ['out of address space', refusing('Memory')],
  ])('gives way to its twin where WebAssembly is %s', async (_, webAssembly) => {
    const { codes } = await loadedWith(webAssembly);
    codes.rows(4999, 1).fill(-3);
    expect(codes.usesWebAssembly).toBe(false);
    expect(codes.dots(new Int16Array(64).fill(2), 4000, Int32Array.of(999))[0]).toBe(-384);
  });

  it('agrees with its twin to the bit, and scores no vector below its true similarity', async () => {
    const twin = await loadedWith(undefined);
    const property = fc.property(cases, (shape) => {
      const [query, ...vectors] = corpusOf(shape);
      const all = (Index) => filled(Index, shape, vectors).candidates(query, vectors.length);
      const found = all(ScanIndex);
      expect(found).toHaveLength(vectors.length);
      expect(all(twin.ScanIndex)).toEqual(found);
      const truth = (key) => SIMILARITY[shape.metric](query, vectors[key]);
      expect(found.filter(({ key, similarity }) => !(similarity >= truth(key)))).toEqual([]);
    });
    fc.assert(property, { seed: 20, numRuns: 60 });
  });

  it('does not overflow where every code is the largest', () => {
    // Rotated, each group of this vector is even.
    const vector = Float32Array.from({ length: 8192 }, (_, i) => Number(i % 64 === 0));
    const index = filled(ScanIndex, { dimension: 8192, metric: 'cosine' }, [vector]);
    expect(index.candidates(vector, 1)[0].similarity).toBeCloseTo(1, 6);
  });
});

describe('a search', () => {
  it('finds the true nearest, after removals and among given keys', () => {
    const property = fc.property(cases, fc.integer({ min: 1, max: 200 }), (shape, count) => {
      const [query, ...vectors] = corpusOf(shape);
      const index = filled(ExactIndex, shape, vectors);
      const keys = [...vectors.keys()];
      const truth = vectors.map((vector) => SIMILARITY[shape.metric](query, vector));
      const check = (admitted, among) => {
        const best = admitted.map((key) => truth[key]).sort((a, b) => b - a);
        const found = index.search(query, count, among).map(({ key }) => truth[key]);
        expect(found).toHaveLength(Math.min(count, admitted.length));
        const isOff = (value, rank) => Math.abs(value - best[rank]) > 1e-12 * Math.abs(value);
        expect(found.filter(isOff)).toEqual([]);
      };
      check(keys);
      const few = keys.filter((key) => key % 7 === 0);
      check(few, few);
      for (const key of keys) if (key % 3 > 0) index.remove(key);
      check(keys.filter((key) => key % 3 === 0));
    });
    fc.assert(property, { seed: 20, numRuns: 40 });
  });

  it.each(Object.keys(SIMILARITY))('prefers the latest of equal vectors by %s', (metric) => {
    const vector = Float32Array.from(scattered('same', 33));
    const index = filled(ExactIndex, { dimension: 33, metric }, Array(1500).fill(vector));
    expect(index.search(vector, 3).map(({ key }) => key)).toEqual([1499, 1498, 1497]);
  });

  it.each(['even', 'large in fixed places', 'large in any place', 'around one offset'])(
    'compares few at full precision, of vectors that are %s',
    (kind) => {
      const [query, ...vectors] = vectorsOf(kind, 384, 3001, 1);
      const index = filled(ScanIndex, { dimension: 384, metric: 'cosine' }, vectors);
      const shortlist = new Shortlist(index, query, 10);
      let compared = 0;
      for (let keys = shortlist.next(); keys.length > 0; keys = shortlist.next()) {
        compared += keys.length;
        for (const key of keys)
          shortlist.closest.offer(key, SIMILARITY.cosine(query, vectors[key]));
      }
      expect(compared).toBeGreaterThanOrEqual(10);
      expect(compared).toBeLessThan(80);
    },
  );
});

describe('an index', () => {
  const shape = { dimension: 9, metric: 'cosine' };
  const [query, ...vectors] = vectorsOf('even', 9, 9001, 2);
  const labelOf = (key) => (key % 5) - 2;
  const keysOf = (index, selection) =>
    index
      .candidates(query, index.size, selection)
      .map(({ key }) => key)
      .sort((a, b) => a - b);

  it('reads only the selected rows', () => {
    const index = filled(ScanIndex, shape, vectors, labelOf);
    const all = [...vectors.keys()];
    const labels = new Set([-2, 1]);
    const labelled = all.filter((key) => labels.has(labelOf(key)));
    expect(keysOf(index, { labels })).toEqual(labelled);
    expect(index.count({ labels })).toBe(labelled.length);
    expect(keysOf(index, { labels, keys: keyMask([0, 1, 3, 8998]) })).toEqual([0, 3, 8998]);
    expect(keysOf(index, { from: 8990 })).toEqual(all.slice(8990));
    expect(keysOf(index, { from: 5000 })).toEqual(all.slice(4096));
  });

  it.each([9, 300])(
    'gives the same candidates from its snapshot, at %i dimensions',
    (dimension) => {
      const wide = { ...shape, dimension };
      const [asked, ...rows] = vectorsOf('even', dimension, 9001, 2);
      const index = filled(ScanIndex, wide, rows, labelOf);
      const saved = Buffer.concat(Array.from(index.snapshot(), (piece) => piece.slice()));
      const streamed = streamedScan(wide, index.size, (use) =>
        use((piece, position) => saved.copy(piece, 0, position)),
      );
      const keys = keyMask([3, 4500, 8000, 8999]);
      for (const selection of [{}, { labels: new Set([1, -2]) }, { keys }]) {
        expect(streamed.candidates(asked, 50, selection)).toEqual(
          index.candidates(asked, 50, selection),
        );
      }
    },
  );

  it('is restored from a snapshot as it was, whatever was added while that was read', () => {
    const index = filled(ScanIndex, shape, vectors.slice(0, 3000), labelOf);
    const before = index.candidates(query, 50);
    const { index: copy, pieces } = ScanIndex.blank(shape, 3000);
    const addRest = (to) => {
      while (to.size < vectors.length) to.add(to.size, vectors[to.size], labelOf(to.size));
    };
    for (const piece of index.snapshot()) {
      addRest(index);
      pieces.shift().set(piece);
    }
    expect(copy.candidates(query, 50)).toEqual(before);
    addRest(copy);
    expect(copy.candidates(query, 50)).toEqual(index.candidates(query, 50));
  });
});
