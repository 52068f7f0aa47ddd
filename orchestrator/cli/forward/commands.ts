// The flags of `forward`. Its code is loaded only when it runs.
import type { Command } from 'commander';
import { AS_JSON, PICK_LAB, wholeNumber, type Finish } from '../common/options';
import type { ForwardFlags } from './forward';

const EXAMPLES = `
Examples:
  catenet forward client server:6379
  catenet forward client server:80 --port 8080`;

export function addForwardCommand(program: Command, finish: Finish): void {
  program
    .command('forward')
    .description('open a port on 127.0.0.1 whose TCP connections cross a running lab, until Ctrl-C')
    .argument('<from>', 'the Linux host at which the connections start')
    .argument('<to:port>', 'the Linux host that they go to, by name or address, and its TCP port')
    .option('--port <n>', 'the port on 127.0.0.1 (default: a free one)', wholeNumber(0, 0xffff))
    .option(...PICK_LAB)
    .option(...AS_JSON)
    .addHelpText('after', EXAMPLES)
    .action(async (from: string, destination: string, flags: ForwardFlags) =>
      finish(await (await import('./forward.js')).forward(from, destination, flags)),
    );
}
