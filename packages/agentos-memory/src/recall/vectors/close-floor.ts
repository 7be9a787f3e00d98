import { norm, similarityTo } from './nearest/neighbours.ts';

// Embedders differ in how alike they find any two texts: about 0.05 for some, 0.75 for others. So
// what counts as close is measured from where this embedder puts texts that have nothing in common.

const UNRELATED = [
  'How long does a boiled egg need?',
  'The invoice was sent to the wrong department.',
  'Glaciers carved these valleys long ago.',
];
/** How far a close text is on the way from an unrelated one to an identical one. */
const CLOSENESS = 0.3;
/** An embedder that knows none of the probes' words may give them all one vector. */
const HIGHEST_BASELINE = 0.85;
/** For an embedder that gave the probes no vectors. */
export const UNMEASURED_FLOOR = 0.6;

/** The cosine above which two texts are on one subject. */
export async function closeFloor(
  embed: (text: string) => Promise<Float32Array | undefined>,
): Promise<number | undefined> {
  const vectors = (await Promise.all(UNRELATED.map(embed))).filter((each) => each !== undefined);
  const cosines = vectors.flatMap((a, at) =>
    vectors.slice(at + 1).map((b) => similarityTo(a)(b, norm(b))),
  );
  if (cosines.length === 0) return undefined;
  const mean = cosines.reduce((sum, value) => sum + value, 0) / cosines.length;
  const baseline = Math.min(Math.max(0, mean), HIGHEST_BASELINE);
  return baseline + CLOSENESS * (1 - baseline);
}
