// The oracle has its own rules, so it detects a mistake in the rules that configure the gateways.
import fc from 'fast-check';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectedNeighbors } from '../../../orchestrator/topology/expected-neighbors';
import { ExpectedAdvertisements } from '../../../orchestrator/topology/expected-advertisements';
import { canSendThrough, Advertisements } from '../../../orchestrator/topology/routing/systems';
import { adjacentGateways } from '../../../orchestrator/topology/common/topology';
import { ROOT } from '../../support/files';
import { mixedCatenets } from '../../support/mixed-catenets';
import { pass, simulate, topologyOf } from '../../support/sim';

const SETTLED = ['wait: 20s', 'expect: { converged: true }, within: 10s'];

afterEach(() => jest.restoreAllMocks());

describe('`converged` fails if the gateways are configured to advertise', () => {
  test('too little', async () => {
    const line = `{ nets: [A, ab, bc, C], gateways: { a: { nets: [A, ab] }, b: { nets: [ab, bc], system: 2 },
      c: { nets: [bc, C], system: 3 } } }`;
    await pass(SETTLED, line);
    jest
      .spyOn(Advertisements.prototype, 'advertises')
      .mockImplementation((from, _to, net) => net.members.has(from.name));
    const { last } = await simulate(SETTLED, line);
    expect(last.passed).toBe(false);
    expect(last.seen).toContain('a -> C has no route, should have distance 2 via b');
  });

  test('too much', async () => {
    const bridged = `{ nets: [A, B, inner, west, east], gateways: { a: { nets: [A, inner, west] },
      b: { nets: [B, inner, east] }, foreign: { nets: [west, east], system: 2 } } }`;
    const steps = ['cut: { net: inner }', ...SETTLED];
    await pass(steps, bridged);
    jest.spyOn(Advertisements.prototype, 'advertises').mockReturnValue(true);
    const { last } = await simulate(steps, bridged);
    expect(last.passed).toBe(false);
    expect(last.seen).toContain('a -> B has distance 2 via foreign, should have no route');
  });
});

const sourceOf = (file) => readFileSync(join(ROOT, 'orchestrator', file), 'utf8');
// The files of the expectations that work with the expected paths or neighbors.
const JUDGES = readdirSync(join(ROOT, 'orchestrator/scenario'), { recursive: true })
  .map((file) => `scenario/${file}`)
  .filter((file) => file.endsWith('.ts') && /topology\/(paths|expected-)/.test(sourceOf(file)));

test('the expectations use the expected paths', () => expect(JUDGES.length).toBeGreaterThanOrEqual(5));

test.each([
  ...['paths', 'expected-neighbors', 'expected-advertisements'].map((name) => `topology/${name}.ts`),
  ...JUDGES,
])('%s imports none of the rules that configure the gateways', (file) =>
  expect(sourceOf(file)).not.toMatch(/from '(\.|.*\/topology)\/(routing\/|kinds|systems|configs)/),
);

test('the oracle and the configurations agree on every neighbor and every advertisement', () => {
  const property = fc.property(mixedCatenets, (text) => {
    const topology = topologyOf(text);
    const graph = expectedNeighbors(topology);
    const [expected, configured] = [new ExpectedAdvertisements(graph), new Advertisements(topology)];
    const nets = [...topology.nets.values()];
    const names = (ways) => ways.map(({ gateway, net }) => `${gateway.name} on ${net.name}`);
    for (const [listener, ways] of graph.adjacencies) {
      const usable = adjacentGateways(topology, listener).filter(({ gateway }) =>
        canSendThrough(listener, gateway),
      );
      expect(names(ways)).toEqual(names(usable));
      for (const { gateway } of ways) {
        expect(nets.map((net) => expected.isAdvertised(gateway, listener, net))).toEqual(
          nets.map((net) => configured.advertises(gateway, listener, net)),
        );
      }
    }
  });
  fc.assert(property, { seed: 827, numRuns: 200 });
});
