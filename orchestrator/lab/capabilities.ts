// What a backend can do, and what a run requires. Code outside a backend tests these, never the backend's name.

export interface Capabilities {
  /** Time is simulated, so a run repeats exactly with the same seed. Otherwise time is real. */
  readonly virtualClock: boolean;
  /** The real clock of the nodes and their programs can run at a multiple of real time. */
  readonly fasterClock: boolean;
  /** The lab can show routes and ping results without the cost of a full sample. */
  readonly routeSnapshots: boolean;
  /** A host can be a real Linux system that runs a program, and `exec` can run commands on a node. */
  readonly realPrograms: boolean;
  /** Our own gateways and plain hosts run in containers, so `exec` can run commands on them too. */
  readonly nodeContainers: boolean;
  /** The kernel can inject faults (netem). Otherwise only the `link` injector exists. */
  readonly kernelInjector: boolean;
  /** A lab can go on running after the process that started it has ended. */
  readonly persistentLabs: boolean;
  /** A lab can be spread over several machines. */
  readonly multipleMachines: boolean;
  /** A node can be paused. A backend may still find, when it connects, that this machine cannot do that. */
  readonly pausing: boolean;
}

export type Capability = keyof Capabilities;

/** A capability that a step, a host or an option needs. */
export interface Requirement {
  readonly capability: Capability;
  /** What needs it, worded so that " needs docker" can follow: `--keep`, or `ring.yaml:9: "exec"`. */
  readonly subject: string;
}

export const unmetRequirements = (
  capabilities: Capabilities,
  requirements: readonly Requirement[],
): Requirement[] => requirements.filter(({ capability }) => !capabilities[capability]);
