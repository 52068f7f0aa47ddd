// The interface of a backend. backends/index.ts lists the implementations.
import type { ImageNeed } from '../../node/base/image-level';
import type { Injector } from '../../node/wire/command';
import { EnvironmentError } from '../base/errors';
import type { ActiveFault, FaultSnapshot } from '../faults/active-faults';
import type { Topology } from '../topology/common/topology';
import type { Capabilities, Capability, Requirement } from './capabilities';
import type { Lab, Logs } from './lab';
import type { PacketListener } from './packet-listener';
import type { Relays } from './relays';

/** The facts about a backend that are known without connecting to it. */
export interface BackendInfo<Name extends string = string> {
  readonly name: Name;
  readonly capabilities: Capabilities;
}

export interface Backend<Name extends string = string> extends BackendInfo<Name> {
  /** Why the backend lacks a capability, for error messages. */
  readonly limitations: Readonly<Partial<Record<Capability, string>>>;
  /** Why `auto` chose this backend, if a successful `connect` is the reason. */
  readonly whyAvailable?: string;
  /** Throws `BackendUnavailable` if this machine cannot run the backend. Load large libraries only here. */
  connect(options: ConnectOptions): Promise<BackendConnection>;
}

/** This machine cannot run a backend, so `auto` may try the next one. */
export class BackendUnavailable extends EnvironmentError {
  constructor(
    message: string,
    /** What the user can do about it, such as "start one". */
    readonly remedy: string,
    /** True if the user's settings select this backend, so that `auto` must not take another. */
    readonly isRequired: boolean,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export interface ConnectOptions {
  /** Receives progress messages and warnings. */
  readonly note: (text: string) => void;
  readonly signal: AbortSignal;
  /** The Docker engines to spread a lab over. The default is the list in CATENET_ENGINES. */
  readonly engines?: readonly string[];
  /** With `fasterClock`: how many times as fast as real time the labs run. The default is 1. */
  readonly speed?: number;
  /** What the run needs, so that the backend can check what depends on the machine. */
  readonly requirements?: readonly Requirement[];
}

export interface BackendConnection {
  /**
   * Throws `BackendUnavailable` if the backend answers but cannot run labs for this process. It leaves no lab behind.
   * It throws an InputError if a topology cannot run on this backend anywhere. With `reuse`, the run may need no new lab.
   */
  checkUsable?(
    options: Pick<PrepareOptions, 'reuse'> & { readonly topologies?: readonly Topology[] },
  ): Promise<void>;
  /** Checks that the topologies can run here, and chooses the injector. */
  prepare(topologies: readonly Topology[], options: PrepareOptions): Promise<LabProvider>;
  /** With `persistentLabs`: finds the running lab of that name or, without a name, the only one. */
  attach?(name: string | undefined): Promise<RunningLab>;
}

export interface PrepareOptions {
  readonly injector: Injector | 'auto';
  /** The lab's name. The default is derived from the topology's name. */
  readonly lab?: string;
  /** Leave the lab running at the end. */
  readonly keep?: boolean;
  /** Use a lab that is already running, if there is one, and leave it running at the end. */
  readonly reuse?: boolean;
  /** Called for each lab that is left running, so that the caller can keep its fault timers going. */
  readonly onLeftRunning?: (lab: string, faults: readonly ActiveFault[]) => void;
}

/** Provides the labs of one run. */
export interface LabProvider {
  readonly injector: Injector;
  /** Call this once for each prepared topology, in the same order. */
  open(topology: Topology, options: OpenOptions): Promise<OpenLab>;
  /** Call this when the run is over, however it ended. */
  finish(interrupted: boolean): Promise<void>;
}

export interface OpenOptions {
  readonly seed: number;
  /** Receives the lab's datagrams until the lab is closed. */
  readonly listener?: PacketListener;
  /** Called if the lab does not start, while its logs can still be read. */
  readonly onFailure?: (readLogs: () => Promise<Logs>) => Promise<void>;
}

export interface OpenLab {
  readonly name: string;
  readonly lab: Lab;
  /** Set if the provider's labs may differ in their injectors. */
  readonly injector?: Injector;
  /** What is wrong with a lab that was already running, so that a pass in it proves less. */
  readonly warnings?: readonly string[];
  /** Call this when the scenario is over. */
  readonly close: (interrupted: boolean) => Promise<void>;
}

/** A lab that another process started. It is in use only during each call, so other commands can use it in between. */
export interface RunningLab {
  /** The name of its backend. */
  readonly backend: string;
  readonly name: string;
  readonly topology: Topology;
  /** True if no part of the lab was running when it was found. */
  readonly isStopped: boolean;
  /** Finds the same lab again. Use it after an error, because a restarted part of the lab may have a new address. */
  reconnect(signal?: AbortSignal): Promise<RunningLab>;
  /** Throws an InputError if one of these nodes cannot be started. */
  checkStartable(nodes: readonly string[]): void;
  /**
   * The time until `change` has work to do: a timer of one of the faults with these ids is due, or an interrupted
   * command or scenario has left something to repair. Infinity if there will be no such work.
   */
  msUntilFaultWork(ids: readonly string[]): Promise<number>;
  /** Starts to pass the lab's datagrams to the listener. */
  openCapture(listener: PacketListener): Promise<LabCapture>;
  /** What starts the relays of forwarded ports. They can be used while other commands change the lab. */
  relays(): Relays;
  /** Resolves when no part of the lab runs any more. */
  awaitEnd(signal: AbortSignal): Promise<void>;
  /** Runs `work`, which may sample nodes and send traffic, but must not change the faults. */
  observe<T>(work: (lab: Lab, faults: FaultSnapshot) => Promise<T>, signal?: AbortSignal): Promise<T>;
  /**
   * Runs `work` while no other command can change the faults. If `work` fails, the changes that it made after calling
   * `begin` are rolled back.
   */
  change<T>(
    work: (lab: Lab, faults: FaultSnapshot, begin: () => Promise<void>) => Promise<T>,
    options?: ChangeOptions,
  ): Promise<T>;
  /**
   * Takes the lab for scenarios that use it as it is, and keeps other runs and commands out until `finish`. Throws an
   * InputError, and changes nothing, if a topology is not the lab's or another run is using the lab.
   */
  acquire(topologies: readonly Topology[], options: AcquireOptions): Promise<LabProvider>;
}

export interface AcquireOptions extends Pick<ConnectOptions, 'note' | 'signal'> {
  /** `auto` chooses one only if the lab has none yet. Any other has to be the lab's own, if the lab has one. */
  readonly injector: Injector | 'auto';
  /** What the scenarios need of the lab's image. The lab is refused if its image is too old. */
  readonly imageNeeds: readonly ImageNeed[];
  /** Called when the lab has been taken, before any scenario changes it. */
  readonly onAcquired: (faults: readonly ActiveFault[]) => void;
}

export interface LabCapture {
  /** Resolves if the connection to the lab is lost. */
  readonly broken: Promise<void>;
  /** Waits until the nodes are capturing and their datagrams so far have arrived. False if the lab did not confirm that. */
  catchUp(signal: AbortSignal): Promise<boolean>;
  /** Waits for the last datagrams, and ends the capture. False if some may be missing. */
  close(): Promise<boolean>;
  /** Ends the capture at once. */
  drop(): void;
}

/** Called before each write of the faults, with the nodes that will need a repair if no commit follows. */
export type BeforeWrite = (faults: FaultSnapshot, changingNodes: readonly string[]) => void;

export interface ChangeOptions {
  /** The injector to use from `begin` on. `auto` chooses one only if the lab has none yet. The default changes nothing. */
  readonly injector?: Injector | 'auto';
  readonly beforeWrite?: BeforeWrite;
  /** Aborts only the wait for another command. A change that has begun is always finished. */
  readonly waitSignal?: AbortSignal;
}
