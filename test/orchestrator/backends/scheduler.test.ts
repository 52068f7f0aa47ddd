import { seededRandom } from '../../../node/base/random';
import { Scheduler } from '../../../orchestrator/backends/common/scheduler';

test('timers and messages run in time order, and within one instant in the order of scheduling', () => {
  const random = seededRandom('scheduler');
  const [planned, ran] = [[], []];
  const run = (order) => {
    ran.push({ atMs: scheduler.nowMs, order });
    for (let more = 2; more > 0 && planned.length < 2000; more--) plan();
  };
  const scheduler = new Scheduler(2, run);
  const plan = () => {
    const [order, inMs] = [planned.length, Math.floor(random() * 9) - 1];
    planned.push({ atMs: scheduler.nowMs + Math.max(0, inMs), order });
    if (inMs === 2) scheduler.send(order);
    else scheduler.at(scheduler.nowMs + inMs, () => run(order));
  };
  plan();
  expect(scheduler.runUntil(1000, 10)).toBe(false);
  expect(ran).toHaveLength(10);
  expect(scheduler.runUntil(1000, Infinity)).toBe(true);
  expect(ran).toEqual(planned.toSorted((a, b) => a.atMs - b.atMs));
  expect(scheduler.nowMs).toBe(1000);
});
