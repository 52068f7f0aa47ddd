// The flags of `send`. Those that describe the flow are made from the keys of the `send` step.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { MAX_FLOW_ID } from '../../../node/wire/command';
import { flagOfKey, type FlagValue } from '../../input/flags';
import { descriptionOf, formOf, type Form } from '../../input/form';
import { readInteger } from '../../input/schema';
import { SEND } from '../../scenario/steps/send';
import { argument, AS_JSON, PICK_LAB, type Finish } from '../common/options';
import type { SendFlags } from './send';

const EXAMPLES = `
Examples:
  catenet send h1 h2 --interval 10ms --size 500
  catenet send h1 h2 --count 100 --wait
  catenet send --list
  catenet send --stop 1`;

/** The keys that are given as arguments, and not as flags. */
const ARGUMENT_KEYS = ['from', 'to'];

export function addSendCommand(program: Command, finish: Finish): void {
  const command = program
    .command('send')
    .description('start a flow of numbered datagrams in a running lab, or list or stop flows')
    .usage('[options] <from> <to> | --list | --stop <id>')
    .argument('[from]', 'a node')
    .argument('[to]', 'a node or an address');
  const step = formOf(SEND);
  const fields = Object.entries(step?.kind === 'fields' ? step.shape : {}).filter(
    ([key]) => !ARGUMENT_KEYS.includes(key),
  );
  for (const [key, schema] of fields)
    command.addOption(optionOfKey(key, formOf(schema), descriptionOf(schema) ?? ''));
  const keys = fields.map(([key]) => key);
  const flowId = argument((text) => (text === 'all' ? text : readInteger(text, 1, MAX_FLOW_ID)));
  command
    .option('--wait', 'wait until the flow has ended, and print its totals; Ctrl-C stops the flow')
    .addOption(
      new Option('--list', "list the lab's flows, with their totals").conflicts([...keys, 'wait', 'stop']),
    )
    .addOption(
      new Option('--stop <id>', 'stop the flow with this id, or "all"')
        .argParser(flowId)
        .conflicts([...keys, 'wait']),
    )
    .option(...PICK_LAB)
    .option(...AS_JSON)
    .addHelpText('after', EXAMPLES)
    .action(
      async (
        from: string | undefined,
        to: string | undefined,
        flags: SendFlags & Record<string, FlagValue | true>,
      ) => {
        const values = keys.map((key) => [key, flags[key] === true ? 'true' : flags[key]] as const);
        finish(await (await import('./send.js')).send({ from, to, ...Object.fromEntries(values) }, flags));
      },
    );
}

/** The value stays text here. The step's schema reads it later. */
function optionOfKey(key: string, form: Form | undefined, description: string): Option {
  const help = description.replace('the scenario ends', 'it is stopped');
  if (form?.kind === 'boolean') return new Option(flagOfKey(key), help);
  const isList = form?.kind === 'list';
  const placeholder = isList ? 'a,b,...' : form?.kind === 'integer' ? 'n' : 'value';
  return new Option(`${flagOfKey(key)} <${placeholder}>`, help).argParser((text, earlier: unknown) => {
    if (earlier !== undefined) throw new InvalidArgumentError('It is given twice.');
    return isList ? text.split(',') : text;
  });
}
