// Moves one step's deadline or bound to the value at which its verdict changes.
import { chanceOf } from './chance';

const UNITS = { outage: 'ms', loss: '%', received: '', duplicated: '', reordered: '' };

/** Picks the last whole microsecond before `ms`, the first one at or after `ms`, or a time 30 ms away. */
function durationNear(chance, ms) {
  // Only whole milliseconds add up without rounding errors, so any other time needs a small margin.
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

/** `rulings` are the oracle's results for the steps. Returns undefined if no step has a limit to move. */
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
