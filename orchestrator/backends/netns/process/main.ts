// The lab process, which is bundled as dist/netns.js. It is the first process of its own user, PID, mount and network
// namespaces. When it ends, the kernel therefore removes every program, device and file of the lab.
import { PluginError } from '../../../../node/protocols/common/loaded-plugin';
import { openServer, type MessagePort } from '../common/channel';
import { Clock } from '../common/clock';
import { HEARTBEAT_MS, type LabCalls, type LabEvents, type LabSetup } from '../common/lab-calls';
import type { SystemCalls, SystemEvents } from '../common/system-calls';
import { LinuxSystem } from '../system/linux-system';
import { LagMeter, type LagSources } from './lag-meter';
import { Nodes } from './nodes';
import { CannotKeepUp } from './pacer';
import { PacketSender } from './packet-sender';

let hasFailed = false;

const port: MessagePort = {
  // Sending fails only if the orchestrator has gone, and then this process is about to end.
  send: (message) => void (hasFailed || process.send?.(message, undefined, undefined, () => {})),
  onMessage: (listener) => void process.on('message', listener),
};
const server = openServer<LabCalls & SystemCalls, LabEvents & SystemEvents>(port);

/** The orchestrator ends this process when it gets the event. Exiting here could lose the event. */
function fail(error: unknown): void {
  if (error instanceof PluginError) server.emit('lab.failed', error.message, 'plugin');
  else if (error instanceof CannotKeepUp) server.emit('lab.failed', error.message, 'slow');
  else server.emit('lab.failed', (error instanceof Error && error.stack) || String(error), 'other');
  hasFailed = true;
}

function open(setup: LabSetup): void {
  const { topology, capturedNets } = setup;
  const clock = new Clock(setup.clock);
  const system = new LinuxSystem(topology, clock, server);
  const packets = new PacketSender(capturedNets, (batch) => server.emit('lab.packets', batch));
  const nodes = new Nodes(setup, {
    clock,
    system,
    listener: capturedNets.size > 0 ? packets : undefined,
    server,
    fail,
  });
  const lagSources: LagSources = {
    schedulerTimes: () => system.schedulerTimes(),
    runningKernels: () => nodes.runningKernels([...topology.nodes.keys()]),
  };
  const lagMeter = new LagMeter(topology, clock, lagSources, (stalls) => server.emit('lab.stalls', stalls));
  server.serve({
    'lab.saveFaults': (commands) => nodes.saveFaults(commands),
    'lab.applyFaults': (names) => nodes.applyFaults(names),
    'lab.command': (name, command) => nodes.command(name, command),
    'lab.start': (names) => nodes.start(names),
    'lab.halt': (names, how) => nodes.halt(names, how),
    'lab.pause': (names) => nodes.pause(names),
    'lab.resume': (names, withoutProgram) => nodes.resume(names, withoutProgram),
    'lab.faultTimes': (names) => nodes.faultTimes(names),
    'lab.report': (names, which) => {
      // A verdict on these reports has to know of the delays before them.
      lagMeter.check(which === 'all');
      nodes.report(names, which);
    },
    'lab.awaitChange': (names, untilMs) => nodes.awaitChange(names, untilMs),
    'lab.request': (name, protocol, payload) => nodes.request(name, protocol, payload),
    'lab.logs': (originMs) => nodes.logs(originMs),
    'lab.flushPackets': () => packets.flush(),
    'lab.packetsRead': (bytes) => packets.onRead(bytes),
  });
}

process.on('disconnect', () => process.exit(0));
process.on('uncaughtException', fail);
setInterval(() => server.emit('lab.heartbeat'), HEARTBEAT_MS);
server.serve({ 'lab.open': open });
