// `catenet ui`: serves the live page until Ctrl-C.
import { openLivePage, readLivePageFile, type SimulationOptions } from '../../app/live/page/open';
import { EXIT } from '../../base/errors';
import { printable } from '../../base/wording';
import { serveLivePage } from '../../ui/server';
import { COMMAND_LINE } from '../common/caller';
import { note, print } from '../common/io';
import { abortOnSignals } from '../common/signals';
import type { LabFlags } from './flags';

export interface UiFlags extends LabFlags, SimulationOptions {
  readonly port?: number;
}

export async function ui(path: string | undefined, flags: UiFlags): Promise<number> {
  const file = readLivePageFile(path, flags, COMMAND_LINE);
  const signal = abortOnSignals();
  const onFaultChange = (line: string): void => print(`${line}\n`);
  const controller = await openLivePage(file, { ...flags, note, signal, onFaultChange });
  const server = await serveLivePage(controller, flags.port ?? 0);
  try {
    const { topology, setting } = controller;
    note(`showing ${topology.name} (${printable(setting)}); open this address, and end with Ctrl-C:`);
    print(`${server.url}\n`);
    await controller.run(signal, (message) => note(message.split('\n').map(printable).join('\n')));
  } finally {
    server.close();
  }
  return EXIT.passed;
}
