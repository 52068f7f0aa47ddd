import { NO_IMPAIRMENT } from '../../wire/command';
import {
  addNetem,
  changeAndRead,
  changeNetem,
  dropCommand,
  HOOKS,
  hooksCommand,
  isSameShape,
  removeNetem,
  type DeviceState,
  type Hook,
  type Shape,
} from './tc';

/** The faults that a network device should apply. */
export interface DeviceFaults {
  readonly shape: Shape | undefined;
  readonly drops: Readonly<Record<Hook, readonly string[]>>;
}

const NO_DEVICE_FAULTS: DeviceFaults = { shape: undefined, drops: { ingress: [], egress: [] } };
const UNCONFIGURED: DeviceState = { shape: undefined, queued: 0, drops: undefined };

/**
 * Manages the qdiscs and filters of a container's devices, which have none at the start.
 *
 * Each change blocks the node until it has been read back. This is deliberate: the kernel drops the datagrams that are
 * sent while it attaches or removes a qdisc, and a blocked node sends none.
 */
export class TrafficControl {
  /** The state of each device as it was last read. It is undefined after a failure, and then has to be read again. */
  private readonly states = new Map<string, DeviceState | undefined>();

  /** Whether a netem qdisc is still in place after a heal, to deliver its queued datagrams. */
  isDraining(wanted: ReadonlyMap<string, DeviceFaults>): boolean {
    return [...this.states].some(([device, state]) => state?.shape && !wanted.get(device)?.shape);
  }

  /** Throws unless the kernel has the wanted state afterwards. With `discard`, a healed netem qdisc drops its queue. */
  apply(wanted: ReadonlyMap<string, DeviceFaults>, discard = false): void {
    try {
      this.attempt(wanted, discard);
    } catch {
      // Someone may have run tc here by hand. The second attempt starts by reading the real state.
      this.attempt(wanted, discard);
    }
  }

  private attempt(wanted: ReadonlyMap<string, DeviceFaults>, discard: boolean): void {
    const faultsOf = (device: string): DeviceFaults => wanted.get(device) ?? NO_DEVICE_FAULTS;
    const devices = [...new Set([...wanted.keys(), ...this.states.keys()])];
    const unknown = devices.filter((device) => this.states.has(device) && !this.states.get(device));
    this.run(new Map(unknown.map((device) => [device, []])));

    const changes = devices.map((device) => {
      const state = this.states.get(device) ?? UNCONFIGURED;
      const { shape, drops } = faultsOf(device);
      return [device, [...dropChanges(device, state, drops), ...shapeChanges(device, state, shape)]] as const;
    });
    this.run(new Map(changes.filter(([, commands]) => commands.length > 0)));

    const drained = devices.filter((device) => {
      const { shape, queued } = this.states.get(device) ?? UNCONFIGURED;
      return shape && !faultsOf(device).shape && (queued === 0 || discard);
    });
    this.run(new Map(drained.map((device) => [device, [removeNetem(device)]])));

    for (const device of devices) {
      const state = this.states.get(device) ?? UNCONFIGURED;
      if (matches(state, faultsOf(device))) continue;
      const [asked, found] = [faultsOf(device), state].map((value) => JSON.stringify(value));
      throw new Error(`tc should have set ${device} to ${asked}, but it has ${found}`);
    }
  }

  private run(commands: ReadonlyMap<string, readonly string[]>): void {
    if (commands.size === 0) return;
    const devices = [...commands.keys()];
    for (const device of devices) this.states.set(device, undefined);
    for (const [device, state] of changeAndRead([...commands.values()].flat(), devices)) {
      this.states.set(device, state);
    }
  }
}

function shapeChanges(device: string, state: DeviceState, shape: Shape | undefined): string[] {
  if (state.shape === undefined) return shape ? addNetem(device, shape) : [];
  if (shape && isSameShape(shape, state.shape)) return [];
  return [changeNetem(device, shape ?? NO_IMPAIRMENT)];
}

/** New filters are added before old ones are deleted, so that no datagram gets through between two cuts. */
function dropChanges(device: string, state: DeviceState, drops: DeviceFaults['drops']): string[] {
  if (HOOKS.every((hook) => drops[hook].length === 0))
    return state.drops ? [hooksCommand('delete', device)] : [];
  const current = state.drops ?? NO_DEVICE_FAULTS.drops;
  const commandsFor = (verb: 'add' | 'delete', wanted: typeof drops, except: typeof drops): string[] =>
    HOOKS.flatMap((hook) =>
      wanted[hook]
        .filter((address) => !except[hook].includes(address))
        .map((address) => dropCommand(verb, device, hook, address)),
    );
  const hooks = state.drops ? [] : [hooksCommand('add', device)];
  return [...hooks, ...commandsFor('add', drops, current), ...commandsFor('delete', current, drops)];
}

function matches(state: DeviceState, { shape, drops }: DeviceFaults): boolean {
  const sorted = (addresses: readonly string[] = []): string => addresses.toSorted().join();
  return (
    (state.shape ? isSameShape(shape ?? NO_IMPAIRMENT, state.shape) : shape === undefined) &&
    HOOKS.every((hook) => sorted(state.drops?.[hook]) === sorted(drops[hook]))
  );
}
