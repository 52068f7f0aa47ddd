import { remoteHost } from '../../../orchestrator/backends/docker/engine/endpoint';
import { chooseInjector } from '../../../orchestrator/backends/docker/image/probe';
import { checkCapacity, neighborEntries } from '../../../orchestrator/backends/docker/plan/capacity';
import { topologyOf } from '../../support/sim';

const GIB = 2 ** 30;
/** Gateways that all share one net. */
const crowd = (count) =>
  topologyOf(
    JSON.stringify({
      name: 'crowd',
      nets: ['n'],
      gateways: Object.fromEntries(Array.from({ length: count }, (_, at) => [`g${at}`, { nets: ['n'] }])),
    }),
  );

function check(count, { used = 0, total = 64, free = 64 } = {}) {
  const notes = [];
  const facts = {
    neighbors: { limit: 1024, used },
    memory: { totalBytes: total * GIB, availableBytes: free * GIB },
  };
  checkCapacity(crowd(count), facts, (text) => notes.push(text));
  return notes.join('\n');
}

test('a net needs an ARP entry in each direction for each pair that communicates', () => {
  const topology = topologyOf(
    '{ nets: [n], gateways: { a: { nets: [n] }, b: { nets: [n] } }, hosts: { h: { net: n } } }',
  );
  expect(neighborEntries(topology)).toBe(2 + 4 + 10 + 2);
});

test("Linux's default neighbor table fits 30 gateways on a net, and 31 are refused with the sysctl to change", () => {
  expect(check(30)).toBe('');
  expect(() => check(31)).toThrow(
    /"crowd" is too large.*1027 ARP entries.*sysctl -w net.ipv4.neigh.default.gc_thresh3=4096/,
  );
  expect(check(30, { used: 100 })).toMatch(/^warning: .*may be too large.*100 are in use.*gc_thresh3/);
});

test('a lab larger than total memory is refused, and one larger than free memory gets a warning', () => {
  expect(() => check(30, { total: 0.25, free: 0.25 })).toThrow(/is too large.*of memory.*--backend sim/);
  expect(check(30, { free: 0.25 })).toMatch(/^warning: .*256 MiB of 64.0 GiB are free/);
});

test.each([
  ['auto', undefined, 'netem', /the kernel has it/],
  ['auto', 'no prio', 'link', /modprobe -a sch_netem/],
  ['link', undefined, 'link', /--injector link/],
  ['netem', undefined, 'netem', /--injector netem/],
])('--injector %s, when the netem problem is %s, chooses %s', (asked, noNetem, injector, why) => {
  const note = jest.fn();
  expect(chooseInjector(asked, { noNetem }, note)).toBe(injector);
  expect(note.mock.calls).toEqual([[expect.stringMatching(why)]]);
});

test.each([
  ['unix:///var/run/docker.sock', undefined],
  ['tcp://127.0.0.1:2375', undefined],
  ['tcp://[::1]:2375', undefined],
  ['tcp://docker:2375', 'docker'],
  ['ssh://me@builder', 'builder'],
])('the engine at %s is on the remote host %s', (DOCKER_HOST, host) => {
  const replaced = jest.replaceProperty(process, 'env', { DOCKER_HOST });
  const found = remoteHost();
  replaced.restore();
  expect(found).toBe(host);
});
