import { Recorder } from '../../../orchestrator/recording/recorder';
import { topologyViewOf } from '../../../orchestrator/recording/views';
import { samplesOf } from '../../support/fake-routers';
import { valuesOf } from '../../support/pages';
import { topologyOf } from '../../support/sim';

const topology = topologyOf(`
  defaults: { router: bird }
  nets: { ab: { prefix: 10.0.1.0/30, cost: 5 }, bc: {}, stub: {} }
  gateways: { a: { nets: [ab] }, b: { nets: [ab, bc] }, c: { nets: [bc, stub] } }`);

test('the pages get the software, devices, costs and prefixes of real routers', () => {
  const { nodes, nets } = topologyViewOf(topology);
  expect(nodes[0]).toMatchObject({
    router: 'bird',
    protocol: 'ospf',
    attachments: [{ traits: 'eth0, cost 5' }],
  });
  expect(nets[0].number).toBe('10.0.1.0/30');
});

test("a recording finds a real router's distances by following the next hops", () => {
  const recorder = new Recorder(topology);
  // As in a lab's samples, a route's distance says only that the net is not attached.
  const record = (atMs, hops) => {
    const samples = samplesOf(topology, { a: { stub: hops.a }, b: { stub: hops.b } });
    for (const [name, sample] of samples)
      sample.routes = new Map([
        ['stub', hops[name] ? { distance: 1, via: [hops[name]] } : { distance: 0, via: [] }],
      ]);
    recorder.recordSamples(atMs, samples, (ms) => ms);
  };
  record(100, { a: 'b', b: 'c' });
  record(200, { a: 'b', b: 'a' });
  expect(valuesOf(recorder.history(), 0, 'route.stub').map(({ value }) => value)).toEqual(['2 b', '? b']);
});
