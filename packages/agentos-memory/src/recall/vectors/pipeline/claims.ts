import type { StoredTrace } from '../../../store/model/stored-trace.ts';

interface Claim {
  /** In the order of their keys. */
  readonly traces: readonly StoredTrace[];
  readonly ended: Promise<unknown>;
}

const covers = ({ traces }: Claim, key: number) =>
  key >= (traces[0]?.key ?? Number.POSITIVE_INFINITY) && key <= (traces.at(-1)?.key ?? 0);

/** New traces that their writers embed, so that a search for gaps does not pay for them again. */
export class Claims {
  readonly #standing = new Set<Claim>();
  /** For each read under way, the claims that have stood since it began. */
  readonly #reads = new Set<Claim[]>();
  readonly #lookAgain: () => void;

  /** `lookAgain` is called once a claim that kept a trace back has ended, since its writer may have failed. */
  constructor(lookAgain: () => void) {
    this.#lookAgain = lookAgain;
  }

  add(traces: readonly StoredTrace[], until: Promise<unknown>): void {
    const release = () => this.#standing.delete(claim);
    const claim: Claim = { traces, ended: until.then(release, release) };
    this.#standing.add(claim);
    for (const claims of this.#reads) claims.push(claim);
  }

  /** A claim that ends during the read still counts: the page may be older than its vectors. */
  async sift(
    read: () => Promise<StoredTrace[]>,
  ): Promise<{ page: StoredTrace[]; unclaimed: StoredTrace[] }> {
    const claims = [...this.#standing];
    this.#reads.add(claims);
    const page = await read().finally(() => this.#reads.delete(claims));
    const binding = claims.filter((claim) => page.some(({ key }) => covers(claim, key)));
    for (const { ended } of binding) void ended.then(this.#lookAgain);
    const unclaimed = page.filter(({ key }) => !binding.some((claim) => covers(claim, key)));
    return { page, unclaimed };
  }
}
