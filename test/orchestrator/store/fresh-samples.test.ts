import { NEVER_SAMPLED } from '../../../node/management/sample';
import { freshSamples } from '../../../orchestrator/store/fresh-samples';

/** A fake store whose clock reads 1000. It returns these samples of `g` in order, and repeats the last. */
function store(...samples) {
  let sample;
  return {
    clockMs: async () => 1000,
    request: async () => undefined,
    async sampledAt() {
      sample = { ...NEVER_SAMPLED, state: 'up', ...(samples.length > 1 ? samples.shift() : samples[0]) };
      return new Map(sample.state === 'up' ? [['g', sample.sampledAt]] : []);
    },
    read: async (nodes) => new Map(nodes.map((node) => [node, node === 'g' ? sample : NEVER_SAMPLED])),
  };
}
const running = new Set(['g']);

test('a sample from before the call is never returned', async () => {
  const source = store(
    { sampledAt: 900 },
    { sampledAt: 1000 },
    { sampledAt: 1100, state: 'down' },
    { sampledAt: 1200 },
  );
  const { samples } = await freshSamples(source, ['g', 'dead'], { running, timeoutMs: 60_000 });
  expect([...samples.values()].map(({ sampledAt }) => sampledAt)).toEqual([1200, 0]);
});

test('a running node that has only old samples is reported as stale, and a node that is off is not', async () => {
  expect(await freshSamples(store({ sampledAt: 900 }), ['g', 'dead'], { running, timeoutMs: 0 })).toEqual({
    stale: ['g'],
  });
});
