// Time and memory on the simulator at ten times the size, compared with how much larger the job itself is.
import { join } from 'node:path';
import { costOf, type Cost } from '../cost';
import { CATENET, ROOT, run } from '../engine';
import type { Bench, Row } from '../row';

const GATEWAYS = 30;
const STEPS = 1000;
const MINUTES = 10;
/** Allows for noise, and for processor caches that the larger job does not fit in. */
const SLACK = 1.5;
const ABILENE = join(ROOT, 'compose/abilene/topology.yaml');
const CONVERGES = { expect: { converged: true }, within: '60s' };

/** Its last step gives the bytes of all routing messages. */
async function byGateways(bench: Bench, gateways: number): Promise<Cost> {
  const topology = join(bench.folder, `random-${gateways}.yaml`);
  await run(...CATENET, 'generate', 'random', String(gateways), '--output', topology);
  const bytes = { expect: { counter: { node: '*', name: 'routingBytes', is: '> 0' } } };
  return costOf(bench, topology, [CONVERGES, { kill: 'g1' }, CONVERGES, bytes]);
}

function bySteps(bench: Bench, steps: number): Promise<Cost> {
  const round = (at: number): object[] => [
    { impair: { net: 'houston_atlanta', delay: '5ms' }, as: `slow${at}` },
    { send: { from: 'seattle', to: 'new-york', count: 2, interval: '10ms' } },
    { expect: { counter: { node: 'new-york', name: 'consumed', is: '> 1', since: `slow${at}` } } },
    { heal: `slow${at}` },
    CONVERGES,
    { cut: { net: 'seattle_denver' }, for: '100ms' },
    { wait: '200ms' },
    { expect: { route: { from: 'seattle', to: 'houston_atlanta' } } },
    { expect: { neighbor: { from: 'seattle', to: 'denver', state: 'up' } } },
    { expect: { noLoops: true }, within: '1s' },
  ];
  return costOf(bench, ABILENE, Array.from({ length: steps / 10 }, (_, at) => round(at)).flat());
}

function byLength(bench: Bench, minutes: number): Promise<Cost> {
  return costOf(bench, ABILENE, [
    { send: { from: 'seattle', to: 'new-york', interval: '100ms' } },
    { flap: { net: 'houston_atlanta', down: '10s', up: '50s' }, for: `${minutes}m` },
    { wait: `${minutes}m` },
    CONVERGES,
  ]);
}

export async function measure(bench: Bench): Promise<Row[]> {
  const startUp = await costOf(bench, ABILENE, [{ wait: '1ms' }]);
  const rowsOf = (work: string, small: Cost, large: Cost, needs: { time: number; memory: number }): Row[] => {
    const row = (what: string, unit: string, from: number, to: number, ratio: number, need: number): Row => ({
      work: `${work}: ${what}`,
      ours: `${from.toPrecision(3)} to ${to.toPrecision(3)} ${unit}, ${ratio.toFixed(1)} times`,
      peer: { name: 'the job', figure: `${need.toFixed(1)} times`, ratio: ratio / need },
      target: `at most ${SLACK}`,
      met: ratio / need <= SLACK,
    });
    const [from, to] = [small.seconds - startUp.seconds, large.seconds - startUp.seconds];
    return [
      row('time after start-up', 's', from, to, to / from, needs.time),
      row(
        'peak memory',
        'MB',
        small.megabytes,
        large.megabytes,
        large.megabytes / small.megabytes,
        needs.memory,
      ),
    ];
  };
  const both = async (what: string, size: number, by: typeof bySteps): Promise<[string, Cost, Cost]> => {
    const work = `${size} to ${10 * size} ${what}`;
    bench.note(work);
    return [work, await by(bench, size), await by(bench, 10 * size)];
  };

  const [work, few, many] = await both('gateways', GATEWAYS, byGateways);
  const growth = (step: number, key: string): number =>
    (many.observed.at(step)?.[key] ?? NaN) / (few.observed.at(step)?.[key] ?? NaN);
  return [
    // Time may grow with the bytes that the protocol sends, and memory with the routes that it stores.
    ...rowsOf(work, few, many, { time: growth(-1, 'value'), memory: growth(0, 'routes') }),
    // Each step's result is kept for the report.
    ...rowsOf(...(await both('steps', STEPS, bySteps)), { time: 10, memory: 10 }),
    ...rowsOf(...(await both('virtual minutes', MINUTES, byLength)), { time: 10, memory: 1 }),
  ];
}
