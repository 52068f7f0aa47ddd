import { scenarioText, scratch } from '../support/files';
import { describeWithNetns, runAtSpeeds } from '../support/netns';
import { ROUTER_STEPS, ROUTER_TOPOLOGY } from '../support/router-steps';

const file = scratch();

const run = (steps, topology) =>
  runAtSpeeds(file('scenario.yaml', scenarioText(steps, topology)), [40, 10, 4]);

describeWithNetns('on real routers', () => {
  test('every step and expectation that applies to them works', async () => {
    expect(await run(ROUTER_STEPS, ROUTER_TOPOLOGY)).toMatchObject({ code: 0 });
  });

  test('a host leaves a dead router, and a black hole for one address fails the step', async () => {
    const topology =
      '{ defaults: { router: linux, timers: standard }, nets: { a: {}, b: { prefix: 10.9.0.0/24 } }, hosts: { h1: { net: a }, h2: { net: b, address: 10.9.0.9 } }, gateways: { r1: { nets: [a, b] }, r2: { nets: [a, b] } } }';
    const steps = [
      'kill: r1',
      'expect: { path: { from: h1, to: h2, via: [r2] } }',
      'expect: { converged: true }',
      'exec: { node: r2, command: ip route add blackhole 10.9.0.9, timeout: 20m }',
      'expect: { converged: true }, within: 1s',
    ];
    const { code, stdout, stderr } = await run(steps, topology);
    expect(stdout + stderr).toContain('r2 -> b (10.9.0.9) is lost: r2 has a route of type blackhole');
    expect(code).toBe(1);
  });
});
