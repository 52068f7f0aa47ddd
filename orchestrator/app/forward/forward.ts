// Forwards ports into a lab: one that this process controls, or one that is already running.
import { checkRequirements, type BackendName } from '../../backends';
import { EnvironmentError } from '../../base/errors';
import { quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import type { RunningLab } from '../../lab/backend';
import type { Lab } from '../../lab/lab';
import { RELAY_IMAGE_NEED } from '../../lab/relays';
import type { Topology } from '../../topology/common/topology';
import { ForwardedPort, type ForwardOptions } from './forwarded-port';
import { readForwardRequest, type ForwardRequest } from './request';

/** The forwarded ports of a lab that a program controls. */
export class LabPorts {
  private readonly ports: ForwardedPort[] = [];

  constructor(
    private readonly lab: Lab,
    private readonly topology: Topology,
    private readonly backend: BackendName,
    private readonly options: Omit<ForwardOptions, 'portOption'>,
  ) {}

  /** Throws InputError. */
  read(location: SourceLocation): ForwardRequest {
    // `auto` takes the simulator only for a topology that has no Linux host, so that is named too.
    const subject = 'forward, which connects from a host with "tun: true",';
    checkRequirements(this.backend, [{ capability: 'realPrograms', subject }]);
    return readForwardRequest(location, this.topology);
  }

  async open(request: ForwardRequest): Promise<ForwardedPort> {
    const { lab, options } = this;
    if (lab.relays === undefined) throw new Error(`${this.backend} runs real programs, but has no relays`);
    await lab.checkImage?.([RELAY_IMAGE_NEED]);
    const port = await ForwardedPort.open(lab.relays, request, {
      ...options,
      portOption: 'forward.localPort',
    });
    this.ports.push(port);
    return port;
  }

  async closeAll(): Promise<void> {
    await Promise.all(this.ports.splice(0).map((port) => port.close()));
  }
}

/**
 * Forwards a port until the signal is aborted or the lab has gone, and throws the reason. It does not take the lab, so
 * other commands can inject faults meanwhile.
 */
export async function forwardToRunningLab(
  running: RunningLab,
  location: SourceLocation,
  options: ForwardOptions,
  onListening: (port: ForwardedPort, request: ForwardRequest) => void,
): Promise<never> {
  const request = readForwardRequest(location, running.topology);
  await running.observe(async (lab) => lab.checkImage?.([RELAY_IMAGE_NEED]), options.signal);
  const port = await ForwardedPort.open(running.relays(), request, options);
  try {
    onListening(port, request);
    await running.awaitEnd(options.signal);
    throw new EnvironmentError(`lab ${quote(running.name)} has been stopped or removed`);
  } finally {
    await port.close();
  }
}
