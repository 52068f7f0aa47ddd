// Written by "npm run schemas", from the schemas of the files.

/** What a topology file holds. */
export interface Topology {
  /** The lab's name. By default the file's, or the folder's for a topology.yaml. */
  readonly name?: string | number;
  /** Routing keys for every gateway that does not set its own. */
  readonly defaults?: {
    /** The routing protocol, or the path of a plug-in. By default ggp. */
    readonly protocol?: "ggp" | "ien109" | "ien30" | "ien196" | "srip" | "static" | (string & {});
    /** A preset, or a map with "preset" and single timers. By default fast. */
    readonly timers?: "fast" | "historic" | {
      /** The timers to start from: fast echoes every 250ms, and historic every 15s. */
      readonly preset?: "fast" | "historic";
      /** The time between neighbor echoes, and between interface probes. */
      readonly echo?: string;
      /** The time before an unacknowledged update is sent again. */
      readonly retransmit?: string;
      /** The least time between a gateway's new updates. */
      readonly spacing?: string;
      /** K/N: a neighbor is down when K of N echoes go unanswered. */
      readonly down?: string | number;
      /** J/M: a neighbor is up when J of M echoes are answered. */
      readonly up?: string | number;
      /** The recovery timer of ien109, ien30 and ien196. */
      readonly recovery?: string;
      /** The hold timer of ien196. */
      readonly hold?: string;
      /** The update timer of srip. */
      readonly update?: string;
    };
    /** The distance that means unreachable. By default 127. */
    readonly infinity?: number;
    /** What is assumed of static neighbors. By default the protocol's own rule. */
    readonly nonRouting?: "actual" | "tailored" | "two-stage" | "only-route" | "redundant";
    /** Whether it puts together fragments that are addressed to it. */
    readonly reassembly?: boolean;
    /** Its autonomous system, a number or a name. Different systems speak EGP. */
    readonly system?: string | number;
    /** Turns the XNET debugger on. */
    readonly xnet?: boolean;
    /** Turns on hold-down under ien30: true, or its duration. */
    readonly holdDown?: boolean | string;
    /** The version of srip. By default 1. */
    readonly version?: number;
  };
  /** Replaces HMP's default password. */
  readonly hmpPassword?: number;
  /** The nets: a map from name to settings, or a list of names. */
  readonly nets: ReadonlyArray<string | number> | { readonly [name: string]: {
    /** The net number, of class A, B or C: 10, 128.10 or 192.5.2. Assigned when absent. */
    readonly number?: string | number;
    /** The longest datagram, in bytes; a longer one is fragmented. By default 1500. */
    readonly mtu?: number;
    /** The delay, one way. */
    readonly delay?: string;
    /** The rate of each sender, over whole IP datagrams. */
    readonly rate?: string;
    /** With "rate": how many datagrams may wait at each sender. By default 100. */
    readonly queue?: number;
    /** Free text, for pictures. */
    readonly label?: string | number;
    /** Where pictures put it: [x, y] or { x, y }. */
    readonly position?: ReadonlyArray<string | number> | {
      /** The horizontal coordinate. */
      readonly x: string | number;
      /** The vertical coordinate. */
      readonly y: string | number;
    };
  } };
  /** The gateways, by name. */
  readonly gateways: { readonly [name: string]: {
    /** The nets that it joins: a list of names, or a map from name to address. */
    readonly nets: ReadonlyArray<string | number> | { readonly [name: string]: string | null };
    /** The gateways that it knows at start. By default all that share a net with it. */
    readonly neighbors?: ReadonlyArray<string | number>;
    /** Gateways of other systems that it will not have as EGP neighbors. */
    readonly refuse?: ReadonlyArray<string | number>;
    /** false keeps it off until a "start" step. */
    readonly start?: boolean;
    /** Under srip: makes up nets behind this gateway. */
    readonly virtualRouter?: {
      /** The first two bytes of the class C nets that it makes up. By default 192.168. */
      readonly domain?: string | number;
      /** The lowest third byte of those nets. */
      readonly first?: number;
      /** The highest third byte of those nets. */
      readonly last?: number;
      /** The range of their distances. By default 1..5. */
      readonly hops?: string | number;
      /** The time between new nets. */
      readonly add?: string;
      /** The time between changes of distance. */
      readonly edit?: string;
      /** The time between the virtual router's updates. */
      readonly update?: string;
    };
    /** The routing protocol, or the path of a plug-in. By default ggp. */
    readonly protocol?: "ggp" | "ien109" | "ien30" | "ien196" | "srip" | "static" | (string & {});
    /** A preset, or a map with "preset" and single timers. By default fast. */
    readonly timers?: "fast" | "historic" | {
      /** The timers to start from: fast echoes every 250ms, and historic every 15s. */
      readonly preset?: "fast" | "historic";
      /** The time between neighbor echoes, and between interface probes. */
      readonly echo?: string;
      /** The time before an unacknowledged update is sent again. */
      readonly retransmit?: string;
      /** The least time between a gateway's new updates. */
      readonly spacing?: string;
      /** K/N: a neighbor is down when K of N echoes go unanswered. */
      readonly down?: string | number;
      /** J/M: a neighbor is up when J of M echoes are answered. */
      readonly up?: string | number;
      /** The recovery timer of ien109, ien30 and ien196. */
      readonly recovery?: string;
      /** The hold timer of ien196. */
      readonly hold?: string;
      /** The update timer of srip. */
      readonly update?: string;
    };
    /** The distance that means unreachable. By default 127. */
    readonly infinity?: number;
    /** What is assumed of static neighbors. By default the protocol's own rule. */
    readonly nonRouting?: "actual" | "tailored" | "two-stage" | "only-route" | "redundant";
    /** Whether it puts together fragments that are addressed to it. */
    readonly reassembly?: boolean;
    /** Its autonomous system, a number or a name. Different systems speak EGP. */
    readonly system?: string | number;
    /** Turns the XNET debugger on. */
    readonly xnet?: boolean;
    /** Turns on hold-down under ien30: true, or its duration. */
    readonly holdDown?: boolean | string;
    /** The version of srip. By default 1. */
    readonly version?: number;
    /** Free text, for pictures. */
    readonly label?: string | number;
    /** Where pictures put it: [x, y] or { x, y }. */
    readonly position?: ReadonlyArray<string | number> | {
      /** The horizontal coordinate. */
      readonly x: string | number;
      /** The vertical coordinate. */
      readonly y: string | number;
    };
  } };
  /** The hosts, by name. */
  readonly hosts?: { readonly [name: string]: {
    /** Its one net. */
    readonly net: string | number;
    /** Its address. By default the next free one. */
    readonly address?: string;
    /** Its first hop. It moves to another on that net when this one dies. */
    readonly gateway?: string | number;
    /** false: it ignores redirects, and so keeps to its first hop. */
    readonly redirects?: boolean;
    /** Hands its datagrams to its container's kernel, through a TUN device. */
    readonly tun?: boolean;
    /** A container of this image runs on the host's kernel. */
    readonly image?: string | number;
    /** What that container runs: a list of words, or one line for sh -c. */
    readonly command?: string | number | ReadonlyArray<string | number>;
    /** Variables for that container. */
    readonly env?: { readonly [name: string]: string | number };
    /** Free text, for pictures. */
    readonly label?: string | number;
    /** Where pictures put it: [x, y] or { x, y }. */
    readonly position?: ReadonlyArray<string | number> | {
      /** The horizontal coordinate. */
      readonly x: string | number;
      /** The vertical coordinate. */
      readonly y: string | number;
    };
  } };
}

/** A step of a scenario: one action, with any of `as`, `for`, `within`, `holds` and `stays`. */
export interface Step {
  /** Lets time pass. */
  readonly wait?: string;
  /** Silently loses everything: on a net, on one node's attachment, or between two nodes. */
  readonly cut?: {
    /** A node's name. */
    readonly node?: string | number;
    /** The node at the other end. */
    readonly peer?: string | number;
    /** A net's name. */
    readonly net: string | number;
    /** Makes the cut one-way, as "node" sees it. */
    readonly direction?: "in" | "out" | "both";
  };
  /** An interface fails, and its node knows at once. */
  readonly down?: {
    /** A node's name. */
    readonly node: string | number;
    /** A net's name. */
    readonly net: string | number;
  };
  /** Impairs each datagram that is sent onto a net, by "node" alone if that is given. */
  readonly impair?: {
    /** A node's name. */
    readonly node?: string | number;
    /** A net's name. */
    readonly net: string | number;
    /** The delay, one way. */
    readonly delay?: string;
    /** The delay varies evenly by up to this, either way. */
    readonly jitter?: string;
    /** The share that is lost. */
    readonly loss?: string;
    /** The share that has one bit flipped. */
    readonly corrupt?: string;
    /** The share that is sent twice. */
    readonly duplicate?: string;
    /** The share that skips "delay", and so overtakes. */
    readonly reorder?: string;
    /** The rate of each sender, over whole IP datagrams. */
    readonly rate?: string;
    /** The most datagrams that a sender may have waiting. */
    readonly limit?: number;
  };
  /** Groups of nodes, between which nothing passes. */
  readonly partition?: ReadonlyArray<string | number | ReadonlyArray<string | number>>;
  /** A repeated cut, in the background. */
  readonly flap?: {
    /** A node's name. */
    readonly node?: string | number;
    /** The node at the other end. */
    readonly peer?: string | number;
    /** A net's name. */
    readonly net: string | number;
    /** Makes the cut one-way, as "node" sees it. */
    readonly direction?: "in" | "out" | "both";
    /** How long each cut lasts. */
    readonly down: string;
    /** The time between cuts. */
    readonly up: string;
    /** How many cuts. By default it flaps until healed. */
    readonly times?: number;
  };
  /** Under srip: the node ends its neighborhood with the peer. */
  readonly cease?: {
    /** A node's name. */
    readonly node: string | number;
    /** The node at the other end. */
    readonly peer: string | number;
    /** A net's name. */
    readonly net?: string | number;
  };
  /** Crashes a node, or a list of nodes. They lose all state. */
  readonly kill?: string | number | ReadonlyArray<string | number>;
  /** Stops a node, or a list of nodes, in good order. They lose all state. */
  readonly stop?: string | number | ReadonlyArray<string | number>;
  /** Freezes a node, or a list of nodes, with their state. */
  readonly pause?: string | number | ReadonlyArray<string | number>;
  /** Ends every pause of a node, or of a list of nodes. */
  readonly resume?: string | number | ReadonlyArray<string | number>;
  /** Makes a node run, or a list of nodes, whatever keeps them off. */
  readonly start?: string | number | ReadonlyArray<string | number>;
  /** Stops a node, or a list of nodes, and starts them 1.5s later. */
  readonly restart?: string | number | ReadonlyArray<string | number>;
  /** Undoes the fault of that name; "all" undoes every fault. */
  readonly heal?: string | number;
  /** Starts a flow of numbered datagrams in the background. */
  readonly send?: {
    /** The node that sends. */
    readonly from: string | number;
    /** A node, or an address. */
    readonly to: string | number;
    /** How many datagrams. By default it sends until the end. */
    readonly count?: number;
    /** The time between datagrams. By default 100ms. */
    readonly interval?: string;
    /** Bytes after the IP header. */
    readonly size?: number;
    /** The time to live. */
    readonly ttl?: number;
    /** Sets the Don't Fragment flag. */
    readonly dontFragment?: boolean;
    /** A source route: gateways or addresses to pass, in order. */
    readonly route?: ReadonlyArray<string | number>;
    /** The route names every gateway on the way. */
    readonly strict?: boolean;
    /** The route goes in IEN 30's messages, and not in an IP option. */
    readonly sourceAddressed?: boolean;
    /** Further IP options, as bytes in hexadecimal: 01 01 00. */
    readonly options?: string | number;
    /** Another IP protocol, which the receiver will not know. */
    readonly protocol?: number;
    /** Sends ICMP information requests instead. */
    readonly information?: boolean;
  };
  /** Runs a command in a node's container, on docker. */
  readonly exec?: {
    /** The node. A host with a program runs it there. */
    readonly node: string | number;
    /** A list of words, or one line for sh -c. */
    readonly command: string | number | ReadonlyArray<string | number>;
    /** A bound on its exit code. Default: 0. */
    readonly exit?: string | number;
    /** Text, or a list of texts, that its output has to contain. */
    readonly output?: string | number | ReadonlyArray<string | number>;
    /** It fails if it has not ended by then. Default: 60s. */
    readonly timeout?: string;
    /** Later steps go on, and "finished" judges it. */
    readonly background?: boolean;
  };
  /** Sets timers in a running gateway, by XNET. */
  readonly deposit?: {
    /** A node's name. */
    readonly node: string | number;
    /** The time between neighbor echoes, and between interface probes. */
    readonly echo?: string;
    /** The time before an unacknowledged update is sent again. */
    readonly retransmit?: string;
    /** The least time between a gateway's new updates. */
    readonly spacing?: string;
    /** K/N: a neighbor is down when K of N echoes go unanswered. */
    readonly down?: string | number;
    /** J/M: a neighbor is up when J of M echoes are answered. */
    readonly up?: string | number;
  };
  /** One thing that has to be true. */
  readonly expect?: {
    /** Each running gateway's routes are the shortest paths of the catenet as it is now. */
    readonly converged?: true | {
      /** With static, a route that leads through a static gateway is not judged. */
      readonly excuse: "static";
    };
    /** A gateway has such a route to a net. */
    readonly route?: {
      /** The gateway. */
      readonly from: string | number;
      /** The net. */
      readonly to: string | number;
      /** A bound on the distance. An attached net is at 0. */
      readonly distance?: string | number;
      /** One of its next hops. */
      readonly via?: string | number;
    };
    /** A gateway has no route to a net. */
    readonly unreachable?: {
      /** The gateway. */
      readonly from: string | number;
      /** The net. */
      readonly to: string | number;
    };
    /** A gateway holds its neighbor to be in that state. */
    readonly neighbor?: {
      /** The gateway. */
      readonly from: string | number;
      /** Its neighbor. */
      readonly to: string | number;
      /** up, down, or a state of the protocol's own. */
      readonly state: string | number;
      /** A net's name. */
      readonly net?: string | number;
    };
    /** A series of ICMP echoes meets the bounds on loss and round-trip time. */
    readonly ping?: {
      /** The node that sends. */
      readonly from: string | number;
      /** A node, or an address. */
      readonly to: string | number;
      /** How many echoes. */
      readonly count?: number;
      /** The time between datagrams. By default 100ms. */
      readonly interval?: string;
      /** Data bytes in each echo. */
      readonly size?: number;
      /** A bound on the share that is lost. By default 0%. */
      readonly loss?: string;
      /** A bound on the mean round-trip time. */
      readonly rtt?: string;
    };
    /** A counter, or its growth, meets a bound. */
    readonly counter?: {
      /** A node; * matches anything, and sums. */
      readonly node: string | number;
      /** A counter, such as forwarded; * matches anything, and sums. */
      readonly name: string | number;
      /** A bound on the count. */
      readonly is: string | number;
      /** Counts from when the step of this name began. */
      readonly since?: string | number;
    };
    /** A named "send" meets the bounds. It is judged once. */
    readonly flow?: {
      /** The name of the "send" step. */
      readonly name: string | number;
      /** A bound on the share that is lost. */
      readonly loss?: string;
      /** A bound on the longest time between two arrivals. */
      readonly outage?: string;
      /** A bound on how many arrived. */
      readonly received?: string | number;
      /** A bound on how many arrived again. */
      readonly duplicated?: string | number;
      /** A bound on how many arrived out of order. */
      readonly reordered?: string | number;
    };
    /** Following next hops from any gateway never comes back to it. */
    readonly noLoops?: true;
    /** Echoes are answered between the nodes that can reach each other, as the catenet is now. */
    readonly delivered?: true;
    /** Each datagram that a node took in was forwarded, consumed, or counted as dropped. */
    readonly conserved?: true;
    /** The background exec of that name ends as it should. */
    readonly finished?: string | number;
    /** One of IEN 30's trace messages arrives. */
    readonly trace?: {
      /** The node that sends. */
      readonly from: string | number;
      /** A node, or an address. */
      readonly to: string | number;
      /** The gateways that it has to pass. */
      readonly path?: ReadonlyArray<string | number>;
    };
    /** The monitor has so many such traps from a gateway; by default "> 0". */
    readonly trap?: {
      /** A gateway; * matches anything, and sums. */
      readonly node: string | number;
      /** The kind of trap. */
      readonly kind: "started" | "ip-error" | "queue-full" | "interface-up" | "interface-down" | "neighbor-up" | "neighbor-down" | "neighbor-new" | "neighbor-refused" | "neighbor-ceased" | "deposit" | "lost";
      /** A bound on the count. */
      readonly is?: string | number;
      /** Counts from when the step of this name began. */
      readonly since?: string | number;
    };
    /** So many such messages have come to a node; by default "> 0". */
    readonly icmp?: {
      /** The node that receives them. */
      readonly at: string | number;
      /** The type of message. */
      readonly type: "echo" | "echo-reply" | "destination-unreachable" | "net-unreachable" | "host-unreachable" | "protocol-unreachable" | "fragmentation-needed" | "source-route-failed" | "source-quench" | "redirect" | "time-exceeded" | "reassembly-time-exceeded" | "parameter-problem" | "information-request" | "information-reply";
      /** A bound on the count. */
      readonly is?: string | number;
      /** Counts from when the step of this name began. */
      readonly since?: string | number;
    };
    /** By XNET, a gateway's timers and route meet the bounds. */
    readonly examine?: {
      /** A node's name. */
      readonly node: string | number;
      /** The time between neighbor echoes, and between interface probes. */
      readonly echo?: string;
      /** The time before an unacknowledged update is sent again. */
      readonly retransmit?: string;
      /** The least time between a gateway's new updates. */
      readonly spacing?: string;
      /** A net that it has a route to. */
      readonly route?: string | number;
      /** A bound on the distance. An attached net is at 0. */
      readonly distance?: string | number;
    };
  };
  /** Names this step, for "heal", "since" or "flow". */
  readonly as?: string | number;
  /** The fault heals by itself after this long, while later steps go on. */
  readonly for?: string;
  /** The expectation has to be true at some moment of this time. By default 40 echo intervals. */
  readonly within?: string;
  /** The expectation has to be true throughout this time. */
  readonly holds?: string;
  /** Once it is true, the expectation has to stay so for this time. A lapse starts the count afresh. */
  readonly stays?: string;
}

/** A step that injects a fault. */
export type Fault = Pick<Step, "cut" | "down" | "impair" | "partition" | "flap" | "cease" | "kill" | "stop" | "pause" | "as" | "for">;

/** What stands under a step's `expect`: one of these keys. */
export type Expectation = NonNullable<Step["expect"]>;
