import type { Command } from 'commander';
import { PICK_LAB, type Finish } from '../options';
import type { CaptureOptions } from './capture';

/** Adds `capture`, and the flags by which `run` captures. */
export function addCaptureCommands(program: Command, finish: Finish): void {
  program.commands
    .find((command) => command.name() === 'run')
    ?.option('--pcap <folder>', "write each net's datagrams to a pcapng file there")
    .option('--trace', 'print each datagram as a line of text')
    .option('--management', 'with --pcap or --trace: the management net too, which carries HMP and XNET');

  program
    .command('capture')
    .description('stream one net of a running lab as pcapng, until Ctrl-C')
    .argument('[net]')
    .option('--management', 'the management net, which carries HMP and XNET')
    .option('-o, --output <file>', 'write it to this file')
    .option(...PICK_LAB)
    .addHelpText('after', '\nExample: catenet capture north | wireshark -k -i -')
    .action(async (net: string | undefined, options: CaptureOptions) =>
      finish(await (await import('./capture.js')).capture(net, options)),
    );
}
