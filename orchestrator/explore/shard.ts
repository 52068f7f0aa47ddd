// How the runs are shared out among machines.

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly of: number;
}

/** The number, from 1, of the run that is a shard's turn of that number, from 0. */
export const runOf = ({ index, of }: Shard, turn: number): number => turn * of + index;

export const turnsOf = ({ index, of }: Shard, runs: number): number =>
  Math.max(0, Math.floor((runs - index) / of) + 1);

export const MAX_RUNS = 1_000_000_000;
