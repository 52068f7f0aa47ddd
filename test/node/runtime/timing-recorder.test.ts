import { seededRandom } from '../../../node/base/random';
import { Station } from '../../../node/kinds/station';
import { TimingRecorder } from '../../../node/runtime/timing-recorder';
import { toAddress } from '../../../node/wire/address';
import { NO_FAULTS } from '../../../node/wire/command';
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { topologyOf } from '../../support/sim';

const TOPOLOGY = topologyOf(`{
  nets: [border, campus],
  gateways: { gate: { nets: [border], system: 1 }, door: { nets: [border, campus], system: 2 } } }`);

/** Two exterior neighbors on one clock, which advances whenever it is read. `gate` has a route through `door`. */
function neighbors() {
  let nowMs = 0;
  const clock = () => (nowMs += 0.01);
  const [gate, door] = ['gate', 'door'].map((name) => {
    const config = nodeConfig(TOPOLOGY, TOPOLOGY.nodes.get(name));
    const recorder = new TimingRecorder(config.timers.echoMs, clock);
    recorder.end();
    const inbox = [];
    const station = new Station(config, {
      bootId: 1,
      random: seededRandom(1, name),
      carrier: (iface) => (to, bytes) => {
        const from = toAddress(config.interfaces[iface].address);
        (to === from ? inbox : (name === 'gate' ? door : gate).inbox).push({ iface, from, bytes });
        return true;
      },
      log: (event) => recorder.onEvent(event),
    });
    const observe = () => recorder.observe(station);
    const read = () => {
      for (const { iface, from, bytes } of inbox.splice(0))
        station.receive(iface, from, bytes, recorder.beginCall());
    };
    return { station, recorder, inbox, observe, read };
  });
  const both = [gate, door];
  for (const { station, recorder } of both) station.command(NO_FAULTS, recorder.beginCall());
  while (gate.station.routeTable().list().length < 2 || both.some(({ inbox }) => inbox.length > 0)) {
    if (both.every(({ inbox }) => inbox.length === 0))
      nowMs = Math.max(nowMs, Math.min(...both.map(({ station }) => station.nextDeadline())));
    for (const { station, recorder, read, observe } of both) {
      station.onTime(recorder.beginCall());
      read();
      observe();
    }
  }
  return { gate, door, clock };
}

test('a change is dated before the stop that waited for it, although the node loses the CPU after its acknowledgment', () => {
  const { gate, door, clock } = neighbors();
  const signalMs = clock();
  door.station.stop(door.recorder.beginCall());
  door.observe();
  gate.read();
  door.read();
  door.observe();
  gate.observe();

  expect([door.station.phase, gate.station.routeTable().list().length]).toEqual(['stopping', 1]);
  const changes = gate.recorder.report().changes.filter(({ atMs }) => atMs > signalMs);
  expect(changes.map(({ kind }) => kind)).toEqual(expect.arrayContaining(['route', 'neighbor']));
  expect(Math.max(...changes.map(({ atMs }) => atMs))).toBeLessThan(door.recorder.report().faultsMs);
});

test('a fault is dated after the injector has applied it, and before the node acts on it', () => {
  const { gate, clock } = neighbors();
  gate.recorder.beginCall();
  const injectedMs = clock();
  gate.recorder.onFaults();
  const actedMs = clock();
  gate.observe();

  expect(gate.recorder.report().faultsMs).toBeGreaterThan(injectedMs);
  expect(gate.recorder.report().faultsMs).toBeLessThan(actedMs);
});
