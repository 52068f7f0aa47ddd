// The package's public types. scripts/build.js copies this file into dist/index.d.ts, so it may import only from shapes.ts.
import type { Expectation, Fault, Step, Topology } from './shapes';

export interface LabOptions {
  /**
   * `auto`, the default, takes `docker` if a Docker engine is available, and otherwise `sim`. It takes `netns` instead
   * if there are real routers or programs, and always with `speed`.
   */
  readonly backend?: 'auto' | 'sim' | 'docker' | 'netns';
  /** On `netns`: how many times as fast as real time the clocks run, from 0.1 to 1000. Times stay in scenario time. */
  readonly speed?: number;
  /** The seed of all random choices, like a scenario's `seed`. The default is 1. */
  readonly seed?: number;
  /** How faults are applied in containers; `auto` by default. */
  readonly injector?: 'auto' | 'netem' | 'link';
  /** Replaces every protocol in the topology except `static`: a name, or the path of a plug-in. */
  readonly protocol?: string;
  /** Replaces the `router` of every gateway. */
  readonly router?: 'catenet' | 'bird' | 'frr' | 'linux';
  /** Receives each note and warning that the command would print, and each step as it begins. */
  readonly log?: (line: string) => void;
  /** A call that causes a warning rejects, as with `run --strict`. */
  readonly strict?: boolean;
  /**
   * The name of a running lab with this topology. It is used as it is, without a reset, and counters count from the
   * moment of attaching. `dispose` heals the faults and ends the flows that were added since, and leaves the lab running.
   */
  readonly attach?: string;
  /** The folder in which the logs are saved when a call fails. The error says where. Without it, they are not saved. */
  readonly logs?: string;
}

export interface StepResult {
  /** The step, in words. */
  readonly text: string;
  /** In the lab's time, which is virtual on `sim`. */
  readonly startMs: number;
  readonly tookMs: number;
  /** What an expectation saw, as in the report of `run --json`. */
  readonly observed?: Readonly<Record<string, unknown>>;
}

export interface ForwardOptions {
  /** The Linux host at which the connections start: one with `tun: true`, an `image` or a `command`. */
  readonly from: string;
  /** The Linux host that they go to, by its name or its address. */
  readonly to: string;
  /** The TCP port on `to`. */
  readonly port: number;
  /** The port on 127.0.0.1. The default is a free one. */
  readonly localPort?: number;
}

/** Only `host` and `port` are enumerable, so the object can be given to a client library as its options. */
export interface ForwardedPort extends AsyncDisposable {
  /** Always 127.0.0.1. */
  readonly host: string;
  readonly port: number;
  /** Closes the port and its connections. Disposing of the lab does that too. */
  close(): Promise<void>;
}

export interface ExecOptions {
  /** A duration such as `'5s'`, after which the command is killed and the call rejects. The default is 60s. */
  readonly timeout?: string;
}

export interface ExecResult {
  readonly exit: number;
  /** Not trimmed. It is whole up to 1 MiB. */
  readonly stdout: string;
  readonly stderr: string;
  /** The streams that were longer than 1 MiB, and of which only the start is given. Absent if there are none. */
  readonly cut?: readonly ('stdout' | 'stderr')[];
}

/** A running catenet. Calls are carried out one at a time, in the order in which they were made. */
export interface Lab extends AsyncDisposable {
  readonly backend: 'sim' | 'docker' | 'netns';
  /** On `docker`, the name to give to a command's `--lab`. */
  readonly name: string;
  /** The warnings so far, for example about a check that had nothing to check, or a program that has failed. */
  readonly warnings: readonly string[];
  /** Resolves when the fault is in effect. */
  inject(fault: Fault): Promise<StepResult>;
  /** Ends the fault that was given this name with `as`. The name `all` ends every fault. */
  heal(name: string): Promise<StepResult>;
  /** Rejects, with what was expected and what was seen, if it is not met. */
  expect(
    expectation: Expectation,
    options?: Pick<Step, 'within' | 'holds' | 'stays' | 'as'>,
  ): Promise<StepResult>;
  /** Any step that a scenario can have. */
  step(step: Step): Promise<StepResult>;
  /**
   * Runs a list of words, or one line for `sh -c`, where an `exec` step would. Any exit code resolves. It rejects if the
   * command cannot start, or reaches its timeout. Later calls wait only until the command has started.
   */
  exec(node: string, command: string | readonly string[], options?: ExecOptions): Promise<ExecResult>;
  /** Opens a port on 127.0.0.1 whose TCP connections start at host `from` and cross the catenet, so every fault applies. */
  forward(options: ForwardOptions): Promise<ForwardedPort>;
  /** A counter's value now. `*` in either argument matches anything, and the matching counters are summed. */
  counter(node: string, name: string): Promise<number>;
  /** Every counter of one node, by name. */
  counters(node: string): Promise<Record<string, number>>;
  /**
   * The text of each log so far, by name: `g1` for a node, and `server.program` for a host's program. It does not wait for
   * earlier calls.
   */
  logs(): Promise<Record<string, string>>;
  /**
   * Interrupts any call that is in progress, and removes the lab, unless it is attached. It then rejects if a background
   * command that no step waited for has failed. It may be called again.
   */
  dispose(): Promise<void>;
}

/**
 * Starts a topology, given as a path, a file URL or an object. Resolves when every node runs and every program is ready,
 * even if the routes have not converged.
 */
export declare function startLab(
  topology: string | { readonly href: string } | Topology,
  options?: LabOptions,
): Promise<Lab>;

/** An `AbortSignal`. It is declared like this so that these typings need neither Node's types nor the browser's. */
export interface AbortSignalLike {
  readonly aborted: boolean;
}

/** A scenario as an object, with the keys of a scenario file. Paths in it are relative to the working directory. */
export interface Scenario {
  readonly name?: string;
  /** The path of a topology file, or the topology itself. */
  readonly topology: string | Topology;
  readonly seed?: number;
  readonly steps: readonly Step[];
}

export interface RunOptions {
  /** `auto`, the default, takes `docker` if a Docker engine is available, and otherwise `sim`. */
  readonly backend?: LabOptions['backend'];
  /** Replaces the scenario's seed. */
  readonly seed?: number;
  /** Replaces every protocol in the topology except `static`: a name, or the path of a plug-in. */
  readonly protocol?: string;
  /** Replaces the `router` of every gateway. */
  readonly router?: 'catenet' | 'bird' | 'frr' | 'linux';
  /** How faults are applied in containers; `auto` by default. */
  readonly injector?: LabOptions['injector'];
  /** A scenario with a warning does not pass. */
  readonly strict?: boolean;
  /** The file for a JSON report. */
  readonly json?: string;
  /** The file for a JUnit XML report. */
  readonly junit?: string;
  /** The file for a page that replays the run. */
  readonly html?: string;
  /** The folder for the packet captures, which are one pcapng file for each net. */
  readonly pcap?: string;
  /** The folder in which the nodes' logs are saved if the scenario does not pass. Without it, they are not saved. */
  readonly logs?: string;
  /** Receives what the command would print. A message may have several lines. */
  readonly log?: (line: string) => void;
  /** Ends the run early. The lab is removed, the reports are written, and the call rejects with the signal's reason. */
  readonly signal?: AbortSignalLike;
}

export interface StepReport extends StepResult {
  /** The step's line in the file. If the scenario is an object, it is the step's position in `steps`, from 1. */
  readonly line: number;
  readonly passed: boolean;
  /** Only a step that checks something has `expected` and `seen`. */
  readonly expected?: string;
  readonly seen?: string;
  /** For a step that failed: the last events in the lab. */
  readonly events?: readonly { readonly atMs: number; readonly text: string }[];
  /** For a step that failed: the last lines of the programs concerned. */
  readonly programs?: readonly {
    readonly host: string;
    /** In words, such as `running` or `exited with code 1`. */
    readonly state: string;
    /** Null unless the program has ended. */
    readonly exit: number | null;
    /** Null if the log cannot be read. */
    readonly lines: readonly string[] | null;
  }[];
}

/** One entry of `scenarios` in the report of `run --json`. */
export interface ScenarioReport {
  readonly name: string;
  /** `scenario` if the scenario is an object. */
  readonly file: string;
  readonly backend: Lab['backend'];
  readonly injector: 'netem' | 'link';
  readonly seed: number;
  /** Present if the option `speed` was given. */
  readonly speed?: number;
  /** Present if the option `protocol` was given. */
  readonly protocol?: string;
  /** Present if the option `router` was given. */
  readonly router?: LabOptions['router'];
  readonly passed: boolean;
  /** Present if a plug-in threw an error, which fails the scenario. */
  readonly error?: string;
  /** The folder with the nodes' logs, if they were saved. */
  readonly logs?: string;
  readonly warnings: readonly string[];
  /** The steps that ran. A scenario stops at the first step that fails. */
  readonly steps: readonly StepReport[];
}

/**
 * Runs one scenario, given as a path, a file URL or an object, like `catenet run`. It resolves whether the scenario passes
 * or fails, so check `passed`. It rejects if the input is bad, or if the run could not reach a verdict.
 */
export declare function runScenario(
  scenario: string | { readonly href: string } | Scenario,
  options?: RunOptions,
): Promise<ScenarioReport>;

export type ExploreInvariant = 'converged' | 'noLoops' | 'delivered' | 'conserved' | 'noThrow';
export type ExploreFault =
  | 'cut'
  | 'one-way'
  | 'down'
  | 'loss'
  | 'flap'
  | 'partition'
  | 'kill'
  | 'restart'
  | 'pause'
  | 'disorder'
  | 'lie';

export interface ExploreOptions {
  /** The number of runs, of all shards together. The default is 1000, or no limit if `time` is given. */
  readonly runs?: number;
  /** The time limit of the search, such as `30s`. */
  readonly time?: string;
  /** The seed from which the random runs are derived. The default is 1. */
  readonly seed?: number;
  /** `2/4` makes only the second of every four runs. */
  readonly shard?: string;
  /** The number of threads. The default is one for each core. */
  readonly jobs?: number;
  /** The file for the scenario of the first finding. Further files get a number. Without it, no file is written. */
  readonly output?: string;
  /** Replaces every protocol in the topology except `static`: a name, or the path of a plug-in. */
  readonly protocol?: string;
  /** Replaces the `router` of every gateway. */
  readonly router?: 'catenet' | 'bird' | 'frr' | 'linux';
  /** The default is all. */
  readonly invariants?: 'all' | readonly ExploreInvariant[];
  /** Your own checks. Each is an expectation, a step with `expect`, or the path of a file of steps. */
  readonly expect?: readonly (Expectation | (Step & { readonly expect: Expectation }) | string)[];
  /** The default is all except `disorder`. */
  readonly faults?: 'all' | readonly ExploreFault[];
  /** The largest number of faults in one run. The default is 4. */
  readonly maxFaults?: number;
  /** The nodes and nets that get no faults. */
  readonly spare?: readonly string[];
  /** Continue after the first failure. */
  readonly keepGoing?: boolean;
  /** With `keepGoing`, how many failures of each invariant are shrunk. The default is 3. */
  readonly shrink?: number;
  /** Receives the notes that the command would print. */
  readonly log?: (line: string) => void;
  /** Ends the search early. The call then rejects with the signal's reason. */
  readonly signal?: AbortSignalLike;
}

/** A failure, shrunk to as few faults as possible. */
export interface ExploreFinding {
  /** `expect` stands for your own checks. */
  readonly invariant: ExploreInvariant | 'expect';
  readonly run: number;
  /** The text of a scenario file that repeats the failure. */
  readonly yaml: string;
  /** The file that has this text, if the option `output` was given. */
  readonly file?: string;
  /** The faults that remain after shrinking, in words. */
  readonly faults: readonly string[];
  /** The number of faults before shrinking. */
  readonly faultsDrawn: number;
  readonly expected: string;
  readonly seen: string;
  /** How many repeats with other seeds and slightly different times fail too. */
  readonly shaken: { readonly failed: number; readonly of: number };
  /** True if some of those repeats pass, so that the scenario may pass on `docker`. */
  readonly timingBound: boolean;
  /** The other runs that were shrunk to the same kinds of fault. */
  readonly alike: readonly number[];
}

/** The report of `explore --json`. */
export interface ExploreReport {
  readonly format: 1;
  /** The topology's name. */
  readonly topology: string;
  readonly seed: number;
  readonly shard: { readonly index: number; readonly of: number };
  /** False if a run failed, or if every run was abandoned. */
  readonly passed: boolean;
  /** Always false here, because an aborted call rejects. */
  readonly interrupted: boolean;
  /** The time that the routes had to converge. */
  readonly boundMs: number;
  readonly runs: number;
  readonly failed: number;
  /** Runs that have no verdict, because a node threw an error and `noThrow` is not one of the invariants. */
  readonly abandoned: number;
  /** The real time that the runs took. */
  readonly tookMs: number;
  /** The number of failed runs for each invariant. */
  readonly byInvariant: Readonly<Partial<Record<ExploreFinding['invariant'], number>>>;
  /** The numbers of the first 1000 failed runs. */
  readonly failedRuns: readonly number[];
  readonly findings: readonly ExploreFinding[];
}

/**
 * Searches on `sim` for faults that break an invariant, like `catenet explore`. Of a scenario, only the topology is used.
 * It resolves whether or not it finds a failure, so check `passed`.
 */
export declare function explore(
  topology: string | { readonly href: string } | Topology | Scenario,
  options?: ExploreOptions,
): Promise<ExploreReport>;

export interface CompareOptions {
  /** Names of protocols, or paths of plug-ins. The default is every built-in routing protocol. */
  readonly protocols?: readonly string[];
  /** The number of runs for each protocol. The default is 5. */
  readonly seeds?: number;
  /** The first seed. The default is the scenario's. */
  readonly seed?: number;
  /**
   * The shortest time between two samples of the routing tables, such as `1ms`. The default is the echo interval / 250,
   * or on `netns` the hello interval / 50.
   */
  readonly resolution?: string;
  /** The routers that run `ospf`, `rip` and `bgp`. The default is `frr`. */
  readonly router?: 'bird' | 'frr';
  /** How many times as fast as real time the runs on `netns` go. */
  readonly speed?: number;
  /** The file for a page of charts. */
  readonly html?: string;
  /** Receives the notes that the command would print. */
  readonly log?: (line: string) => void;
  /** Ends the comparison early. The call then rejects with the signal's reason. */
  readonly signal?: AbortSignalLike;
}

/** What is measured in each run. */
export interface CompareFigures<T> {
  /** The scenario time that the run took. */
  readonly durationMs: T;
  /** Routing updates sent. */
  readonly updates: T;
  /** Routing messages of all kinds sent. */
  readonly messages: T;
  /** The size of those messages. */
  readonly bytes: T;
  /** Datagrams that the scenario's flows sent. */
  readonly sent: T;
  /** How many of those did not arrive. */
  readonly lost: T;
  /** The time during which some net had a forwarding loop. */
  readonly loopingMs: T;
}

export interface CompareSpread {
  readonly mean: number;
  readonly min: number;
  readonly max: number;
}

export interface CompareRun extends CompareFigures<number> {
  readonly seed: number;
  /** `convergeMs` is null if the routes had not converged by the next change. The start has no `line`. */
  readonly changes: readonly {
    readonly line?: number;
    readonly text: string;
    readonly convergeMs: number | null;
  }[];
  /** The lines of the steps that failed. */
  readonly failed: readonly number[];
}

export interface CompareSummary extends CompareFigures<CompareSpread> {
  readonly protocol: string;
  /** Present if the runs were not on `sim`, because of real routers or programs. */
  readonly backend?: string;
  /** The start, and each fault or repair. */
  readonly changes: readonly {
    /** Null for the start. */
    readonly line: number | null;
    readonly text: string;
    /** Null if the routes never converged after this change. */
    readonly convergeMs: CompareSpread | null;
    /** How often the change happened, in all runs together. */
    readonly times: number;
    /** How often the routes had not converged by the next change. */
    readonly unconverged: number;
  }[];
  /** The number of runs in which a step failed. */
  readonly failedRuns: number;
  readonly runs: readonly CompareRun[];
}

/** The report of `compare --json`. */
export interface CompareReport {
  readonly format: 1;
  /** The scenario's name. */
  readonly scenario: string;
  readonly file: string;
  readonly seeds: readonly number[];
  readonly protocols: readonly CompareSummary[];
}

/** Runs one scenario under each of several protocols, and measures what each costs, like `catenet compare`. */
export declare function compare(
  scenario: string | { readonly href: string } | Scenario,
  options?: CompareOptions,
): Promise<CompareReport>;

export interface ImportOptions {
  /** Give each gateway a stub net with a host on it. */
  readonly hosts?: boolean;
  /** Give each net the delay of light in fiber, from the latitude and longitude of its ends. */
  readonly delays?: boolean;
  /** Give a host table's non-routing gateways a routing protocol too. */
  readonly allRouting?: boolean;
  /** Also write the YAML text to this file. */
  readonly output?: string;
}

export interface ImportResult {
  /** The text that `catenet import` prints. */
  readonly yaml: string;
  /** The same topology as an object, for `startLab`, `explore` or a scenario's `topology`. */
  readonly topology: Topology;
  /** What the conversion has left out or guessed. The command prints these on standard error. */
  readonly notes: readonly string[];
}

/** Converts a GML, GraphML or containerlab file, or an RFC 810 host table, like `catenet import`. */
export declare function importTopology(
  file: string | { readonly href: string },
  options?: ImportOptions,
): Promise<ImportResult>;
