import { seededRandom } from '../../../../node/base/random';

/** Returns functions that make random choices from the given seed. */
export function chanceOf(...seed) {
  const random = seededRandom(...seed);
  const integer = (lowest, highest) => lowest + Math.floor(random() * (highest - lowest + 1));
  const pick = (items) => items[integer(0, items.length - 1)];
  const percent = (percentage) => random() * 100 < percentage;
  return {
    integer,
    pick,
    percent,
    /**
     * Returns `keys` in this percentage of the calls, and `{}` otherwise. Spread the result into an object.
     */
    sometimes: (percentage, keys) => (percent(percentage) ? keys : {}),
    /** Picks from `{ choice: weight }`. */
    weighted: (weights) => pick(Object.entries(weights).flatMap(([key, weight]) => Array(weight).fill(key))),
    shuffle: (items) =>
      items
        .map((item) => [random(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
    duration: (choicesMs) => `${pick(choicesMs)}ms`,
  };
}
