// The commands that act on a running lab, and their flags.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../base/errors';
import { FAULT_KINDS, RESTORE_STEPS } from '../../faults/schema';
import { readDuration } from '../../input/quantity';
import { readInteger, readName } from '../../input/schema';
import { argument, AS_JSON, injectorOption, PICK_LAB, type Finish, type Options } from '../options';
import type { FaultOptions } from './fault';

/** A step's keys. They are read later, by the step's own schema. */
const FAULT_KEYS = {
  net: ['name', 'cut, down, impair, flap, cease: the net'],
  node: ['name', "only this node's attachment to it"],
  peer: ['name', 'cut, flap, cease: only between the node and this one'],
  direction: ['way', 'cut, flap: in or out, as seen from the node'],
  delay: ['duration', 'impair: as in 40ms'],
  jitter: ['duration', 'impair: varies the delay by up to this, either way'],
  loss: ['percent', 'impair: as in 5%'],
  corrupt: ['percent', 'impair: these have one bit flipped'],
  duplicate: ['percent', 'impair: these are sent twice'],
  reorder: ['percent', 'impair: these skip the delay'],
  rate: ['rate', 'impair: as in 56kbit'],
  limit: ['count', 'impair: the most datagrams held at once'],
  down: ['duration', 'flap: how long each cut lasts'],
  up: ['duration', 'flap: the time between cuts'],
  times: ['count', 'flap: how many cuts (default: until healed)'],
} as const;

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
  catenet xnet g1 examine 0x2000 20       an address, and how many bytes
  catenet xnet g1 deposit echo 1s         also: retransmit, spacing, down 3/4, up 2/4
  catenet xnet g1 deposit 0x0002 e8030000`;

const upTo = (least: number, most: number): ((text: string) => number) =>
  argument((text) => readInteger(text, least, most));

function once(value: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError('It is given twice.');
  return value;
}

export function addLiveCommands(program: Command, finish: Finish): void {
  const fault = program
    .command('fault')
    .description('inject a fault into a running lab')
    .argument('<kind>', [...FAULT_KINDS, ...RESTORE_STEPS].join(', '))
    .argument(
      '[nodes...]',
      'the nodes to kill, stop, pause, resume, start or restart; or the groups of a partition',
    );
  for (const [key, [value, text]] of Object.entries(FAULT_KEYS))
    fault.option(`--${key} <${value}>`, text, once);
  fault
    .option('--as <name>', 'the name to heal it by', argument(readName))
    .option('--for <duration>', 'it heals by itself after this', argument(readDuration))
    .addOption(injectorOption("what applies the faults; auto keeps the lab's"))
    .option(...PICK_LAB)
    .addHelpText('after', FAULT_EXAMPLES)
    .action(async (kind: string, words: string[], options: FaultOptions & Record<string, string>) => {
      const keys = Object.fromEntries(Object.keys(FAULT_KEYS).map((key) => [key, options[key]]));
      finish(await (await import('./fault.js')).fault(kind, words, keys, options));
    });

  program
    .command('heal')
    .description('undo faults in a running lab')
    .argument('<fault...>', 'names that "ps" lists, or "all"')
    .option(...PICK_LAB)
    .action(async (names: string[], options: Options) =>
      finish(await (await import('./fault.js')).heal(names, options)),
    );

  program
    .command('attend', { hidden: true })
    .argument('[id...]')
    .requiredOption('--lab <name>')
    .action(async (ids: string[], options: { lab: string }) =>
      finish(await (await import('./attend.js')).attend(ids, options)),
    );

  const betweenNodes = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('<from>', 'a node')
      .argument('<to>', 'a node or an address')
      .option(...PICK_LAB)
      .option(...AS_JSON);

  betweenNodes('ping', 'send ICMP echoes across a running lab')
    .option('--count <n>', 'how many (default: 3)')
    .option('--interval <duration>', 'the least time between two (default: 100ms)')
    .option('--size <bytes>', 'of data in each (default: 56)')
    .option('--loss <bound>', 'exit 1 unless the loss meets this (default: 0%)')
    .option('--rtt <bound>', 'exit 1 unless the mean round trip meets this')
    .action(async (from: string, to: string, options: Options) =>
      finish(await (await import('./ping.js')).ping(from, to, options)),
    );

  betweenNodes('traceroute', 'show the gateways on the way across a running lab')
    .option('--hops <n>', 'give up after so many (default: 64)')
    .action(async (from: string, to: string, options: Options) =>
      finish(await (await import('./traceroute.js')).traceroute(from, to, options)),
    );

  const onOrOff = (flags: string, text: string): Option => new Option(flags, text).choices(['on', 'off']);
  program
    .command('hmp')
    .description('poll a gateway of a running lab by the Host Monitoring Protocol')
    .argument('<gateway>')
    .argument('<message>', 'status, throughput, matrix, traps or routing')
    .option(...PICK_LAB)
    .option(...AS_JSON)
    .option('--password <n>', "poll with this one instead of the lab's", upTo(0, 0xffff))
    .addOption(onOrOff('--collect <state>', 'throughput, matrix: start or stop collecting'))
    .option(
      '--minutes <n>',
      'throughput, matrix: set the interval; a minute is four echo intervals',
      upTo(1, 0xffff),
    )
    .addOption(onOrOff('--control-protocols <state>', 'matrix: whether ICMP and its like are counted'))
    .action(async (node: string, message: string, options: Options) =>
      finish(await (await import('./hmp.js')).hmp(node, message, options)),
    );

  program
    .command('xnet')
    .description("examine and deposit in the memory of a running lab's gateway")
    .argument('<gateway>')
    .argument('<operation>', 'examine, deposit, nop, debug, end-debug or create-process')
    .argument('[what...]')
    .option(...PICK_LAB)
    .option(...AS_JSON)
    .option('--process <n>', 'a created process (default: 1, the gateway)', upTo(0, 255))
    .addHelpText('after', XNET_EXAMPLES)
    .action(async (node: string, operation: string, words: string[], options: Options) =>
      finish(await (await import('./xnet.js')).xnet(node, operation, words, options)),
    );

  program
    .command('exec')
    .description("run a command in a node's container")
    .argument('<node>', 'a node, "monitor" or "redis"')
    .argument('<command...>')
    .option(...PICK_LAB)
    .passThroughOptions()
    .action(async (node: string, words: string[], options: Options) => {
      const { lab = options.lab, command } = splitExec(words);
      finish(await (await import('./console.js')).exec(node, command, lab));
    });

  program
    .command('logs')
    .description("print the logs of a lab's nodes")
    .argument('[nodes...]', 'nodes, "monitor" or "redis" (default: the nodes and the monitor)')
    .option(...PICK_LAB)
    .option('-f, --follow', 'go on until they end')
    .option('--tail <n>', 'only the last lines of each', upTo(0, 2 ** 31 - 1))
    .action(async (nodes: string[], options: Options) =>
      finish(await (await import('./console.js')).logs(nodes, options)),
    );
}

/** All after the node is the command's, but for a `--lab` and a `--` before it. */
function splitExec(words: readonly string[]): { lab: string | undefined; command: string[] } {
  const command = words.flatMap((word, at) =>
    at === 0 && word.startsWith('--lab=') ? ['--lab', word.slice(6)] : word,
  );
  const lab = command[0] === '--lab' ? command.splice(0, 2)[1] : undefined;
  if (command[0] === '--') command.shift();
  if (command.length === 0) throw new InputError('exec: name a command, as in "exec g1 tc qdisc show"');
  return { lab: lab?.normalize(), command };
}
