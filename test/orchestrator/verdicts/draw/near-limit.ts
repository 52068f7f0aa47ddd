// Moves one step's deadline or bound to the value at which its verdict changes.
import { chanceOf } from './chance';

const UNITS = { outage: 'ms', loss: '%', received: '', duplicated: '', reordered: '' };

/** The latest whole microsecond before that time, the first from it on, or a time some way off. */
function durationNear(chance, ms) {
  // Only whole milliseconds add up exactly. Any other time is not met to the digit.
  const before = Number.isInteger(ms) ? 1 : 2;
  const microseconds =
    Math.ceil(ms * 1000 + (Number.isInteger(ms) ? 0 : 1e-3)) +
    chance.pick([-30_000, -before, -before, 0, 0, 30_000]);
  return `${Math.max(0, microseconds) / 1000}ms`;
}

function withBoundNear(chance, step, measured) {
  const key = chance.pick(Object.keys(UNITS));
  const value = Math.round(chance.pick(measured[key]));
  if (!Number.isFinite(value)) return step;
  const isAtEnd = value === 0 || (key === 'loss' && value === 100);
  const bound = `${chance.pick(isAtEnd ? ['<=', '>=', '!='] : ['<', '<=', '>', '>='])} ${value}${UNITS[key]}`;
  return { ...step, expect: { flow: { name: step.expect.flow.name, [key]: bound } } };
}

/** Takes what the oracle made of each step. Undefined if no step has such a limit. */
export function moveNearLimit(scenario, rulings) {
  const chance = chanceOf(scenario.seed, 'limit');
  const ruling = chance.pick(rulings.filter(({ turnsAfterMs, measured }) => turnsAfterMs > 0 || measured));
  if (ruling === undefined) return undefined;
  const step = scenario.steps[ruling.index];
  const moved = ruling.measured
    ? withBoundNear(chance, step, ruling.measured)
    : { ...step, [ruling.holds ? 'holds' : 'within']: durationNear(chance, ruling.turnsAfterMs) };
  return { ...scenario, steps: [...scenario.steps.slice(0, ruling.index), moved] };
}
