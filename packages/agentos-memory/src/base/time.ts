export const DAY_MS = 86_400_000;

/** The furthest from 1970, either way, that a `Date` reaches. */
export const LATEST_DATE = 8.64e15;

/** How far a turn's time may be off: turns are spread a little to keep their order, and clocks differ. */
export const CLOCK_SKEW_MS = 60_000;
