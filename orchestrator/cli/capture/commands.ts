import type { Command } from 'commander';

/** Adds the flags by which `run` captures. */
export function addCaptureCommands(program: Command): void {
  program.commands
    .find((command) => command.name() === 'run')
    ?.option('--pcap <folder>', "write each net's datagrams to a pcapng file there")
    .option('--trace', 'print each datagram as a line of text')
    .option('--management', 'with --pcap or --trace: the management net too, which carries HMP and XNET');
}
