// What catenet needs to know about a routing daemon, such as BIRD.
import type { Address } from '../../../../node/wire/address';
import type { NeededExecutable, RealRouter, WrittenProtocol } from '../../common/topology';
import type { RoutingPlan } from './plan';

/** A neighbor as the daemon lists it. */
export interface DaemonNeighbor {
  /** Any of its addresses, such as that of a loopback. Undefined for a BGP session that is named only by its `device`. */
  readonly address?: Address;
  /** The router's own interface, if the daemon names it. */
  readonly device?: string;
  readonly protocol: WrittenProtocol;
  readonly state: 'up' | 'down';
  /** The daemon's own word for the state, such as `Full/DR` or `Active`. */
  readonly detail: string;
}

/** If the command fails, the daemon did not answer. A neighbor that it does not list is down. */
export interface NeighborQuery {
  /** Those that the configuration may run. */
  readonly protocols: readonly WrittenProtocol[];
  readonly command: readonly string[];
  parse(stdout: string): DaemonNeighbor[];
}

/** The timers that a configuration sets for one protocol. A list is empty if it sets none. */
export interface ConfiguredTimers {
  readonly helloSeconds: readonly number[];
  readonly deadSeconds: readonly number[];
  /** Whether every interface or session is known to get one of these, so that none has the protocol's default. */
  readonly coversAll: boolean;
}

/** An interface that a configuration names, or an address that it gives one. */
export interface NamedInterface {
  readonly device: string;
  /** With its prefix length. */
  readonly address?: string;
  readonly line: number;
}

/** What catenet can tell from the text of a configuration. */
export interface ConfigSummary {
  /** The protocols that it runs, among those that catenet knows. */
  readonly protocols: ReadonlyMap<WrittenProtocol, ConfiguredTimers>;
  /** The first line that uses each feature which a net cannot carry. */
  readonly outOfScope: readonly { readonly feature: 'IPv6' | 'IS-IS'; readonly line: number }[];
  readonly interfaces: readonly NamedInterface[];
  /** If it uses BFD, which notices a failure much sooner than the protocols do: the quickest timers that it may have. */
  readonly bfd: { readonly intervalMs: number; readonly multiplier: number } | undefined;
  /** Whether it includes other files, which may exist only inside the router. */
  readonly hasIncludes: boolean;
}

export interface ConfigError {
  readonly line?: number;
  readonly column?: number;
  /** In the daemon's own words. */
  readonly message: string;
}

/** The parts of the POSIX shell script that starts a daemon, after its configuration has been written. */
export interface StartScript {
  /** Runs before the daemon, and also before a `command` that replaces it. */
  readonly prepare: string;
  /** Runs the daemon, and ends when it does. */
  readonly run: string;
  readonly needs: readonly NeededExecutable[];
}

export interface Daemon {
  /** Its name in messages. */
  readonly title: string;
  readonly debianPackage: string;
  /** Where the configuration is inside the router. */
  readonly configPath: string;
  readonly privateFolders: readonly string[];
  /** A line for the shell that ends when the daemon runs with its configuration. */
  readonly waitUntilReady: string;
  writeConfig(plan: RoutingPlan): string;
  summarize(config: string): ConfigSummary;
  startScript(config: string, router: RealRouter): StartScript;
  /** The command that checks a configuration file without starting anything. */
  checkCommand(file: string): readonly [string, ...string[]];
  /** Reads the output of a failed check of the file `configPath`. */
  parseErrors(output: string): ConfigError[];
  neighborQuery(config: string): NeighborQuery;
}

/** A start script's exit code if the daemon refuses its configuration: EX_CONFIG of sysexits.h. */
export const BAD_CONFIG_EXIT = 78;
/** Holds the name under which a start script reports errors in the configuration. */
export const CONFIG_NAME_VARIABLE = 'CATENET_ROUTER_FILE';
