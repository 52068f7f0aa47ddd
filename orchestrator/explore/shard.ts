// Divides the runs of a search among machines. Shard 2 of 3 makes the runs 2, 5, 8 and so on.

export const MAX_RUNS = 1_000_000_000;

export interface Shard {
  /** The first shard has the index 1. */
  readonly index: number;
  /** The number of shards. */
  readonly of: number;
}

/** The number of the shard's run at that position. Positions count from 0, and run numbers count from 1. */
export const runNumberOf = ({ index, of }: Shard, position: number): number => position * of + index;

/** How many of the search's runs belong to this shard. */
export const runCountOf = ({ index, of }: Shard, totalRuns: number): number =>
  Math.max(0, Math.floor((totalRuns - index) / of) + 1);
