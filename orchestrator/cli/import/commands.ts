import type { Command } from 'commander';
import type { Finish } from '../options';

export function addImportCommands(program: Command, finish: Finish): void {
  void [program, finish];
}
