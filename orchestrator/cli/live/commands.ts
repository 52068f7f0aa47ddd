// The commands that start, use and remove running labs. To keep start-up short, each loads its code only when it runs.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { EXIT } from '../../base/errors';
import { faultFlags } from '../../faults/command-line';
import { FAULT_NAMES, RESTORE_STEPS } from '../../faults/registry';
import { readDuration } from '../../input/quantity';
import { readInteger, readName } from '../../input/schema';
import { MAX_SEED } from '../../scenario/schema';
import { note } from '../common/io';
import {
  argument,
  AS_JSON,
  injectorOption,
  labName,
  NAME_LAB,
  PICK_LAB,
  type Finish,
  routerOption,
} from '../common/options';
import type { CaptureFlags } from './capture';
import type { ComposeFlags } from './compose';
import { addCountersCommand } from './counters-command';
import type { FaultFlags } from './fault';
import type { LabFlags } from './flags';
import type { HmpFlags } from './hmp';
import type { ImageFlags } from './image';
import type { LogsFlags } from './logs';
import type { PingFlags } from './ping';
import type { TracerouteFlags } from './traceroute';
import type { UiFlags } from './ui';
import type { UpFlags } from './up';
import type { XnetFlags } from './xnet';

const FAULT_EXAMPLES = `
Examples:
  catenet fault cut --node g1 --net north --as backhoe
  catenet fault impair --net north --delay 40ms --loss 5% --for 30s
  catenet fault flap --net north --down 2s --up 3s --times 5
  catenet fault partition g1,g3 g2,g4
  catenet fault kill g2`;

const XNET_EXAMPLES = `
Examples:
  catenet xnet g1 examine route east      also: routes, neighbors, interfaces, row g2, echo
  catenet xnet g1 examine 0x2000 20       an address, and the number of bytes
  catenet xnet g1 deposit echo 1s         also: retransmit, spacing, down 3/4, up 2/4
  catenet xnet g1 deposit addNeighbor g2  under srip; also: removeNeighbor, update,
                                          virtualRouter '{ domain: 128.2 }'
  catenet xnet g1 deposit 0x0002 e8030000`;

const integerIn = (min: number, max: number): ((text: string) => number) =>
  argument((text) => readInteger(text, min, max));

const SERVE_METRICS = [
  '--metrics <port>',
  'the lab serves /metrics for Prometheus on this port of 127.0.0.1; 0 takes a free port',
  integerIn(0, 0xffff),
] as const;

function refuseRepeat(value: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError('It is given twice.');
  return value;
}

/** Adds the commands that start, list and use labs. */
export function addLiveCommands(program: Command, finish: Finish): void {
  addLifecycleCommands(program, finish);
  addFaultCommands(program, finish);
  addEchoCommands(program, finish);
  addManagementCommands(program, finish);
  addInspectionCommands(program, finish);
}

function addLifecycleCommands(program: Command, finish: Finish): void {
  program
    .command('up')
    .description('start a lab in containers, and leave it running')
    .argument('<topology>')
    .option(...NAME_LAB)
    .addOption(injectorOption())
    .option(...SERVE_METRICS)
    .action(async (file: string, flags: UpFlags) => finish(await (await import('./up.js')).up(file, flags)));

  program
    .command('down')
    .description("remove a lab's containers and networks")
    .argument('<lab>', "the lab's name", labName)
    .action(async (name: string, flags: LabFlags) =>
      finish(await (await import('./remove.js')).down(name, flags)),
    );

  program
    .command('ps')
    .description('list the labs, their containers and their faults')
    .option('--lab <name>', 'list only this lab', labName)
    .option(...AS_JSON)
    .action(async (flags: LabFlags) => finish(await (await import('./ps.js')).ps(flags)));
}

function addFaultCommands(program: Command, finish: Finish): void {
  const fault = program
    .command('fault')
    .description('inject a fault into a running lab')
    .argument('<kind>', [...FAULT_NAMES, ...RESTORE_STEPS].join(', '))
    .argument(
      '[nodes...]',
      'the nodes to kill, stop, pause, resume, start or restart, where HOST.program means only its program; or the groups of a partition',
    );
  // These values stay text here. The schema of the fault's kind reads them later.
  const keyFlags = faultFlags();
  for (const [key, { placeholder, help }] of keyFlags)
    fault.option(`--${key} <${placeholder}>`, help, refuseRepeat);
  fault
    .option('--as <name>', 'a name for the fault, to use with "heal"', argument(readName))
    .option('--for <duration>', 'heal the fault automatically after this time', argument(readDuration))
    .addOption(injectorOption("what applies the faults; auto uses the lab's current injector"))
    .option(...PICK_LAB)
    .addHelpText('after', FAULT_EXAMPLES)
    .action(async (kind: string, words: string[], flags: FaultFlags & Record<string, string>) => {
      const keys = Object.fromEntries([...keyFlags.keys()].map((key) => [key, flags[key]]));
      finish(await (await import('./fault.js')).fault(kind, words, keys, flags));
    });

  program
    .command('heal')
    .description('undo faults in a running lab')
    .argument('<fault...>', 'names that "ps" lists, or "all"')
    .option(...PICK_LAB)
    .action(async (names: string[], flags: LabFlags) =>
      finish(await (await import('./fault.js')).heal(names, flags)),
    );

  // The background process that runs fault timers. catenet starts it by itself.
  program
    .command('run-fault-timers', { hidden: true })
    .argument('[id...]')
    .requiredOption('--lab <name>')
    .action(async (ids: string[], flags: LabFlags) => {
      await (await import('../../app/live/faults/timers.js')).runFaultTimers(ids, { ...flags, note });
      finish(EXIT.passed);
    });
}

function addEchoCommands(program: Command, finish: Finish): void {
  const addCommand = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('<from>', 'a node')
      .argument('<to>', 'a node or an address')
      .option(...PICK_LAB)
      .option(...AS_JSON);

  addCommand('ping', 'send ICMP echoes across a running lab')
    .option('--count <n>', 'the number of echoes (default: 3)')
    .option('--interval <duration>', 'the minimum time between two echoes (default: 100ms)')
    .option('--size <bytes>', 'the size of the data in each echo (default: 56)')
    .option('--loss <bound>', 'exit 1 unless the loss meets this bound (default: 0%)')
    .option('--rtt <bound>', 'exit 1 unless the mean round-trip time meets this bound')
    .action(async (from: string, to: string, flags: PingFlags) =>
      finish(await (await import('./ping.js')).ping(from, to, flags)),
    );

  addCommand('traceroute', 'show the gateways on a path across a running lab')
    .option('--hops <n>', 'the maximum number of hops (default: 64)')
    .action(async (from: string, to: string, flags: TracerouteFlags) =>
      finish(await (await import('./traceroute.js')).traceroute(from, to, flags)),
    );
}

function addManagementCommands(program: Command, finish: Finish): void {
  const onOrOff = (flags: string, text: string): Option => new Option(flags, text).choices(['on', 'off']);
  program
    .command('hmp')
    .description('poll a gateway of a running lab with the Host Monitoring Protocol')
    .argument('<gateway>')
    .argument('<message>', 'status, throughput, matrix, traps or routing')
    .option(...PICK_LAB)
    .option(...AS_JSON)
    .option('--password <n>', "use this password instead of the lab's", integerIn(0, 0xffff))
    .option('--direct', "use the management net, and not the lab's operations center")
    .addOption(onOrOff('--collect <state>', 'throughput, matrix: start or stop collecting statistics'))
    .option(
      '--minutes <n>',
      'throughput, matrix: set the collection interval; a minute is four echo intervals',
      integerIn(1, 0xffff),
    )
    .addOption(
      onOrOff('--control-protocols <state>', 'matrix: whether to count control protocols such as ICMP'),
    )
    .action(async (gateway: string, message: string, flags: HmpFlags) =>
      finish(await (await import('./hmp.js')).hmp(gateway, message, flags)),
    );

  program
    .command('xnet')
    .description("read (examine) and write (deposit) the memory of a running lab's gateway")
    .argument('<gateway>')
    .argument('<operation>', 'examine, deposit, nop, debug, end-debug or create-process')
    .argument('[what...]')
    .option(...PICK_LAB)
    .option(...AS_JSON)
    .option('--process <n>', 'the process to debug (default: 1, the gateway itself)', integerIn(0, 255))
    .addHelpText('after', XNET_EXAMPLES)
    .action(async (gateway: string, operation: string, words: string[], flags: XnetFlags) =>
      finish(await (await import('./xnet.js')).xnet(gateway, operation, words, flags)),
    );
}

function addInspectionCommands(program: Command, finish: Finish): void {
  program
    .command('exec')
    .description("run a command in a node's container")
    .argument('<node>', 'a node, "monitor" or "redis"')
    .argument('<command...>')
    .option(...PICK_LAB)
    .passThroughOptions()
    .action(async (node: string, words: string[], flags: LabFlags) =>
      finish(await (await import('./exec.js')).exec(node, words, flags)),
    );

  program
    .command('logs')
    .description("print the logs of a lab's nodes")
    .argument('[nodes...]', 'nodes, "monitor" or "redis" (default: the nodes and the monitor)')
    .option(...PICK_LAB)
    .option('-f, --follow', 'print new lines until the containers stop')
    .option('--tail <n>', 'print only the last n lines of each log', integerIn(0, 2 ** 31 - 1))
    .action(async (nodes: string[], flags: LogsFlags) =>
      finish(await (await import('./logs.js')).logs(nodes, flags)),
    );

  program
    .command('capture')
    .description('stream one net of a running lab as pcapng, until Ctrl-C')
    .argument('[net]')
    .option('--management', 'capture the management net, which carries HMP and XNET')
    .option('-o, --output <file>', 'write the capture to this file')
    .option(...PICK_LAB)
    .addHelpText('after', '\nExample: catenet capture north | wireshark -k -i -')
    .action(async (net: string | undefined, flags: CaptureFlags) =>
      finish(await (await import('./capture.js')).capture(net, flags)),
    );
}

/** Adds `compose`, `counters`, `image`, `doctor` and `clean`. */
export function addLabToolCommands(program: Command, finish: Finish): void {
  program
    .command('compose')
    .description("print a topology's compose.yaml")
    .argument('<topology>')
    .option('-o, --output <file>', 'write it to this file')
    .option(...NAME_LAB)
    .option(...SERVE_METRICS)
    .action(async (file: string, flags: ComposeFlags) =>
      finish((await import('./compose.js')).compose(file, flags)),
    );

  addCountersCommand(program, finish);

  program
    .command('image')
    .description('build the Docker image that labs run')
    .option('--from-host', "build it from this Linux machine's own programs, without a registry")
    .action(async (flags: ImageFlags) => finish(await (await import('./image.js')).image(flags)));

  program
    .command('doctor')
    .description('check what works on this machine, and say how to fix the rest')
    .argument('[topology]', 'also check whether this topology fits the machine')
    .option(...AS_JSON)
    .action(async (file: string | undefined, flags: LabFlags) =>
      finish(await (await import('./doctor.js')).doctor(file, flags)),
    );

  program
    .command('clean')
    .description('remove the labs that crashed or killed runs have left behind')
    .action(async (flags: LabFlags) => finish(await (await import('./remove.js')).clean(flags)));
}

export function addUiCommand(program: Command, finish: Finish): void {
  program
    .command('ui')
    .description('serve a live web page that shows a topology on sim, or a running lab')
    .argument(
      '[topology]',
      "the topology to simulate; with --lab, the source of the lab's labels and positions",
    )
    .option('--lab <name>', 'the running lab (default, without a topology: the only one)', labName)
    .option('--port <n>', 'the port on 127.0.0.1 (default: any free port)', integerIn(0, 0xffff))
    .option(
      '--protocol <protocol>',
      'on sim, the protocol of every routing gateway: a name, or the path of a plug-in',
    )
    .addOption(routerOption())
    .option('--seed <n>', "the simulator's seed (default: 1)", integerIn(0, MAX_SEED))
    .option('--paused', 'on sim, start with the clock stopped')
    .addHelpText('after', '\nExample: catenet ui compose/abilene/topology.yaml')
    .action(async (file: string | undefined, flags: UiFlags) =>
      finish(await (await import('./ui.js')).ui(file, flags)),
    );
}
