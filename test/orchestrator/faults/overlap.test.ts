import fc from 'fast-check';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { initialFaults } from '../../../orchestrator/faults/active-faults';
import { totalImpairment } from '../../../orchestrator/faults/common/impairment';
import { FaultController } from '../../../orchestrator/lab/fault-controller';
import { scenarioText } from '../../support/files';
import { scenarioOf } from '../../support/sim';

test('delays add up, probabilities are independent, and the lowest rate and limit apply', () => {
  const one = {
    delay: 40,
    jitter: 5,
    loss: 10,
    corrupt: 100,
    duplicate: 50,
    reorder: 20,
    rate: 56_007,
    limit: 500_000,
  };
  const other = { delay: 60, jitter: 0, loss: 10, corrupt: 33.3, duplicate: 50, rate: 0 };
  expect(totalImpairment([one, other])).toEqual({
    delayMs: 100,
    jitterMs: 5,
    lossPercent: 19,
    corruptPercent: 100,
    duplicatePercent: 75,
    reorderPercent: 20,
    bitsPerSecond: 56_000,
    limit: 500_000,
  });
  expect(totalImpairment([one, { rate: 9600, limit: 3 }])).toMatchObject({ bitsPerSecond: 9600, limit: 3 });
});

test('sums are capped at the largest values that netem supports', () => {
  const most = { delay: 240_000, jitter: 2000 };
  expect(totalImpairment([most, most])).toMatchObject({ delayMs: 240_000, jitterMs: 2000 });
});

test('after any faults are healed, each node is as if only the others had been injected', async () => {
  const { topology, steps } = scenarioOf(
    scenarioText([
      'cut: { net: west }',
      'cut: { net: west, node: g1, direction: in }',
      'cut: { net: west, node: g1, direction: out }',
      'cut: { net: west, node: g1, peer: g3, direction: out }',
      'down: { net: west, node: g1 }',
      'partition: [[g1], [g3, g2]]',
      'flap: { net: north, down: 1s, up: 1s }',
      'impair: { net: west, delay: 10ms, loss: 3% }',
      'impair: { net: west, node: g1, delay: 5ms, rate: 9600bit }',
      'impair: { net: west, node: g1, peer: g3, delay: 7ms, loss: 50% }',
      'kill: [g3, g4]',
      'stop: g4',
      'pause: [g1, g2]',
      'pause: g2',
    ]),
  );
  async function outcome(chosen) {
    const lab = new SimLab(topology, 1);
    const faultController = new FaultController(topology, lab, initialFaults(topology));
    for (const [index, [{ action }]] of chosen.entries()) await faultController.inject(action, `f${index}`);
    for (const [index, [, healed]] of chosen.entries()) if (healed) await faultController.heal(`f${index}`);
    const samples = await lab.sample([...topology.nodes.keys()]);
    return [...samples].map(([node, { state }]) => [state, faultController.effects.commandFor(node)]);
  }
  const faults = fc.array(fc.tuple(fc.constantFrom(...steps), fc.boolean()));
  const property = fc.asyncProperty(faults, async (chosen) => {
    expect(await outcome(chosen)).toEqual(await outcome(chosen.filter(([, healed]) => !healed)));
  });
  await fc.assert(property, { seed: 3, numRuns: 200 });
});
