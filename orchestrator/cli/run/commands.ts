// The flags of `run`.
import type { Command } from 'commander';
import { MAX_SPEED, MIN_SPEED, readSpeed } from '../../lab/speed';
import {
  argument,
  backendOption,
  injectorOption,
  labName,
  redisUrl,
  routerOption,
  seedNumber,
  USE_PROTOCOL,
  type Finish,
} from '../common/options';
import type { RunFlags } from './run';

export function addRunCommand(program: Command, finish: Finish): void {
  program
    .command('run')
    .description('run scenarios, and say whether they pass')
    .argument('<scenario...>', 'files, or folders of them')
    .addOption(
      backendOption(
        'where the nodes run; auto takes docker if an engine answers, else sim, or netns for real routers and programs',
      ).default('auto'),
    )
    .addOption(injectorOption())
    .option(
      '--speed <n>',
      `on netns: run all clocks n times as fast, from ${MIN_SPEED} to ${MAX_SPEED}`,
      argument(readSpeed),
    )
    .option('--seed <n>', "use this seed instead of the scenario's", seedNumber)
    .option(...USE_PROTOCOL)
    .addOption(routerOption())
    .option('--strict', 'a scenario with a warning fails')
    .option('--json <file>', 'write a JSON report; - for standard output')
    .option('--junit <file>', 'write a JUnit XML report; - for standard output')
    .option('--html <file>', 'write a page that replays the run; - for standard output')
    .option('--redis <url>', 'copy counters, routes and status to this Redis after each step', redisUrl)
    .option(
      '--lab <name>',
      "the lab's name, for containers and Redis keys; with --attach, the lab to use",
      labName,
    )
    .option('--logs <folder>', "where a failed run saves its nodes' logs (default: catenet-logs)")
    .option('--keep', 'leave the containers running afterwards')
    .option('--reuse', 'reset a running lab instead of building one, and leave it running')
    .option('--attach', "use a running lab as it is, and heal the scenario's own faults at its end")
    .option('--pcap <folder>', "write each net's datagrams to a pcapng file in this folder")
    .option('--trace', 'print each datagram as a line of text')
    .option('--management', 'with --pcap or --trace: also capture the management net (HMP and XNET)')
    .action(async (paths: string[], flags: RunFlags) =>
      finish(await (await import('./run.js')).run(paths, flags)),
    );
}
