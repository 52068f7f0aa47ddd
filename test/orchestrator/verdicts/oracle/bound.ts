// Parses and checks bounds and durations. Every generated duration is in milliseconds.

/** Values this close are equal: they differ only by the order in which floating-point sums were taken. */
export const EPSILON = 1e-6;

export const msOf = (duration) => (duration === undefined ? undefined : parseFloat(duration));

function parseBound(bound) {
  const [low, high] = String(bound).split('..');
  if (high !== undefined) return { sign: '..', limits: [parseFloat(low), parseFloat(high)] };
  const [, sign, value] = /^([<>!=]*)\s*(.*)$/.exec(low);
  return { sign, limits: [parseFloat(value)] };
}

export function meets(bound, value) {
  const { sign, limits } = parseBound(bound);
  const isBelow = value < limits[0] - EPSILON;
  const isAbove = value > limits.at(-1) + EPSILON;
  const isAt = !isBelow && !isAbove;
  return { '': isAt, '..': isAt, '!=': !isAt, '<': isBelow, '<=': !isAbove, '>': isAbove, '>=': !isBelow }[
    sign
  ];
}

/** True if every value from `low` to `high` meets the bound, false if none does, and else undefined. */
export function meetsRange(bound, low, high) {
  const between = parseBound(bound).limits.filter((limit) => limit > low && limit < high);
  const answers = new Set([low, ...between, high].map((value) => meets(bound, value)));
  return answers.size === 1 ? answers.has(true) : undefined;
}

/** "And" of answers that may be undefined. */
export const allOf = (answers) =>
  answers.includes(false) ? false : answers.includes(undefined) ? undefined : true;
