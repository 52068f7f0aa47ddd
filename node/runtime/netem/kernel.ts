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

/** What a device is to do. */
export interface DeviceFaults {
  readonly shape: Shape | undefined;
  readonly drops: Readonly<Record<Hook, readonly string[]>>;
}

const NO_DEVICE_FAULTS: DeviceFaults = { shape: undefined, drops: { ingress: [], egress: [] } };
const BARE: DeviceState = { shape: undefined, held: 0, drops: undefined };

/**
 * The qdiscs and filters of a new container's devices.
 *
 * Each change blocks the node until it has been read back. The kernel drops what is sent while it attaches or
 * removes a qdisc, and a blocked node sends nothing.
 */
export class Kernel {
  /** As last read back. Undefined for a device after a failure, when it has to be read afresh. */
  private readonly states = new Map<string, DeviceState | undefined>();

  /** Whether a healed netem is still in place, to deliver what it holds. */
  isDraining(wanted: ReadonlyMap<string, DeviceFaults>): boolean {
    return [...this.states].some(([device, state]) => state?.shape && !wanted.get(device)?.shape);
  }

  /** Throws unless the kernel then holds what is wanted. With `discard`, a healed netem loses what it holds. */
  apply(wanted: ReadonlyMap<string, DeviceFaults>, discard = false): void {
    try {
      this.attempt(wanted, discard);
    } catch {
      // Someone may have run tc here by hand. The second attempt starts from what is really there.
      this.attempt(wanted, discard);
    }
  }

  private attempt(wanted: ReadonlyMap<string, DeviceFaults>, discard: boolean): void {
    const faultsOf = (device: string): DeviceFaults => wanted.get(device) ?? NO_DEVICE_FAULTS;
    const devices = [...new Set([...wanted.keys(), ...this.states.keys()])];
    const unknown = devices.filter((device) => this.states.has(device) && !this.states.get(device));
    this.run(new Map(unknown.map((device) => [device, []])));

    const changes = devices.map((device) => {
      const state = this.states.get(device) ?? BARE;
      const { shape, drops } = faultsOf(device);
      return [device, [...dropChanges(device, state, drops), ...shapeChanges(device, state, shape)]] as const;
    });
    this.run(new Map(changes.filter(([, commands]) => commands.length > 0)));

    const spent = devices.filter((device) => {
      const { shape, held } = this.states.get(device) ?? BARE;
      return shape && !faultsOf(device).shape && (held === 0 || discard);
    });
    this.run(new Map(spent.map((device) => [device, [removeNetem(device)]])));

    for (const device of devices) {
      const state = this.states.get(device) ?? BARE;
      if (agrees(state, faultsOf(device))) continue;
      const [asked, found] = [faultsOf(device), state].map((each) => JSON.stringify(each));
      throw new Error(`tc was to give ${device} ${asked}, and read back ${found}`);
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

/** New filters come before old ones go, so that nothing slips in between two cuts. */
function dropChanges(device: string, state: DeviceState, drops: DeviceFaults['drops']): string[] {
  if (HOOKS.every((hook) => drops[hook].length === 0))
    return state.drops ? [hooksCommand('delete', device)] : [];
  const held = state.drops ?? NO_DEVICE_FAULTS.drops;
  const each = (verb: 'add' | 'delete', these: typeof drops, but: typeof drops): string[] =>
    HOOKS.flatMap((hook) =>
      these[hook]
        .filter((address) => !but[hook].includes(address))
        .map((address) => dropCommand(verb, device, hook, address)),
    );
  const hooks = state.drops ? [] : [hooksCommand('add', device)];
  return [...hooks, ...each('add', drops, held), ...each('delete', held, drops)];
}

function agrees(state: DeviceState, { shape, drops }: DeviceFaults): boolean {
  const sorted = (addresses: readonly string[] = []): string => addresses.toSorted().join();
  return (
    (state.shape ? isSameShape(shape ?? NO_IMPAIRMENT, state.shape) : shape === undefined) &&
    HOOKS.every((hook) => sorted(state.drops?.[hook]) === sorted(drops[hook]))
  );
}
