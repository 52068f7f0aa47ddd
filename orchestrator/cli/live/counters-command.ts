// The flags of `catenet counters`. Its code is loaded only when it runs.
import { Option, type Command } from 'commander';
import { HISTORY_INTERVAL_MS, MAX_WINDOW_MS } from '../../../node/management/history';
import { readDuration } from '../../input/quantity';
import { argument, AS_JSON, PICK_LAB, redisUrl, wholeNumber, type Finish } from '../common/options';
import type { CountersFlags } from './counters';

const EXAMPLES = `
Examples:
  catenet counters g1 'if.west.*'
  catenet counters '*' forwarded --rate 10s --watch
  catenet counters --serve 9464`;

export function addCountersCommand(program: Command, finish: Finish): void {
  program
    .command('counters')
    .description("print a lab's counters from Redis, or serve them to Prometheus")
    .argument('[node]', "a node's name; * matches any text", '*')
    .argument('[counter]', "a counter's name; * matches any text", '*')
    .option(...PICK_LAB)
    .option('--redis <url>', 'read the counters that "run --redis" wrote to this Redis', redisUrl)
    .option(
      '--rate <duration>',
      'print the growth per second over this much time, from 1s to 120s',
      argument((text) => readDuration(text, HISTORY_INTERVAL_MS, MAX_WINDOW_MS)),
    )
    .option(...AS_JSON)
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .addOption(
      new Option('--prometheus', "print Prometheus's text format").conflicts([
        'json',
        'csv',
        'watch',
        'rate',
      ]),
    )
    .option('--watch', 'print the counters repeatedly, until Ctrl-C')
    .addOption(
      new Option('--every <duration>', 'the interval of --watch')
        .argParser(argument((text) => readDuration(text, 10)))
        .default(1000, '1s')
        .implies({ watch: true }),
    )
    .addOption(
      new Option(
        '--serve <port>',
        'serve /metrics on this port of 127.0.0.1, until Ctrl-C; 0 takes a free port',
      )
        .argParser(wholeNumber(0, 0xffff))
        .conflicts(['json', 'csv', 'prometheus', 'watch', 'rate']),
    )
    .addHelpText('after', EXAMPLES)
    .action(async (node: string, name: string, flags: CountersFlags) =>
      finish(await (await import('./counters.js')).counters(node, name, flags)),
    );
}
