import { FIELDS, GATEWAY_PROCESS, MEMORY_BYTES } from '../../../node/management/xnet/map';
import { formatMemoryAddress, sendXnetRequest, type XnetRequest } from '../../app/live/xnet';
import { EXIT, InputError } from '../../base/errors';
import { noSuch, quote } from '../../base/wording';
import { locationOfFlags } from '../../input/flags';
import { fields, hexBytes, integer } from '../../input/schema';
import { SourceLocation } from '../../input/source-location';
import { parseYaml } from '../../input/yaml';
import { DEPOSIT_KEYS, type DepositKey } from '../../management/deposit';
import { XnetRefusedError } from '../../management/xnet';
import { toJson } from '../../report/json';
import { describeMessage } from '../../report/message';
import { note, print } from '../common/io';
import type { LabFlags } from './flags';

const OPERATIONS = ['nop', 'debug', 'end-debug', 'examine', 'deposit', 'create-process'] as const;
/** What `examine` can show besides the single fields. */
const TABLE_NAMES = ['route', 'routes', 'neighbors', 'interfaces', 'row', 'listed', 'virtualRouter'];
const EXAMPLES = { examine: 'examine route east', deposit: 'deposit echo 1s' };

export interface XnetFlags extends LabFlags {
  readonly process?: number;
}

export async function xnet(
  gateway: string,
  operation: string,
  words: readonly string[],
  flags: XnetFlags,
): Promise<number> {
  const request = readRequest(operation, words, flags.process ?? GATEWAY_PROCESS);
  try {
    const answer = await sendXnetRequest(gateway, request, { ...flags, note });
    print(flags.json ? toJson(answer) : describeMessage(answer));
    return EXIT.passed;
  } catch (error) {
    if (!(error instanceof XnetRefusedError)) throw error;
    const causes =
      'the process does not exist, there is no room for another, or the address or value is not allowed';
    note(`${error.message}: ${causes}`);
    return EXIT.failed;
  }
}

function readRequest(word: string, words: readonly string[], process: number): XnetRequest {
  const operation = OPERATIONS.find((each) => each === word);
  if (operation === undefined) throw new InputError(noSuch('operation', word, OPERATIONS));
  const accessesMemory = operation === 'examine' || operation === 'deposit';
  const extra = words[accessesMemory ? 2 : 0];
  if (extra !== undefined) throw new InputError(`xnet ${operation}: ${quote(extra)} is one word too many`);
  if (!accessesMemory) return { kind: 'control', operation };

  const [target, argument] = words;
  if (target === undefined || (operation === 'deposit' && argument === undefined))
    throw new InputError(`xnet ${operation}: say what to ${operation}, as in "${EXAMPLES[operation]}"`);
  if (/^(0x[\da-f]+|\d+)$/i.test(target)) return readAddressRequest(operation, Number(target), argument);
  if (process !== GATEWAY_PROCESS)
    throw new InputError(`only process ${GATEWAY_PROCESS} has names in its memory; give an address`);
  return operation === 'examine'
    ? readExamineRequest(target, argument)
    : readDepositRequest(target, argument);
}

/** The argument of `examine` is a number of bytes, and the argument of `deposit` is the bytes in hexadecimal. */
function readAddressRequest(operation: 'examine' | 'deposit', at: number, argument = '2'): XnetRequest {
  const location = locationOfFlags(`xnet ${operation}`, argument);
  const data = operation === 'deposit' ? Buffer.from(location.require(hexBytes)) : undefined;
  const length = data?.length ?? location.require(integer(1, MEMORY_BYTES));
  if (at + length > MEMORY_BYTES)
    throw new InputError(`xnet ${operation}: memory ends at ${formatMemoryAddress(MEMORY_BYTES - 1)}`);
  return { kind: 'bytes', at, length, data };
}

function readDepositRequest(target: string, text = ''): XnetRequest {
  if (!Object.hasOwn(DEPOSIT_KEYS, target))
    throw new InputError(noSuch('parameter', target, Object.keys(DEPOSIT_KEYS)));
  const key = target as DepositKey;
  const command = `xnet deposit ${key}`;
  // The virtual router's value is a map, which is written in YAML.
  const location =
    key === 'virtualRouter'
      ? underKey(key, parseYaml(text, command))
      : locationOfFlags(command, { [key]: text }, [key]);
  return { kind: 'deposit', key, deposit: location.require(fields(DEPOSIT_KEYS)), location };
}

/** A map whose only key has this value. */
function underKey(key: string, { source, value }: SourceLocation): SourceLocation {
  return new SourceLocation(source, { value: new Map([[key, value]]), offset: 0 });
}

function readExamineRequest(target: string, argument: string | undefined): XnetRequest {
  const names = [...Object.keys(FIELDS), ...TABLE_NAMES];
  if (!names.includes(target)) throw new InputError(noSuch('field or table', target, names));
  if (target === 'route' || target === 'row') {
    if (argument === undefined)
      throw new InputError(`xnet examine ${target}: name a ${target === 'route' ? 'net' : 'neighbor'}`);
    return target === 'route' ? { kind: 'routes', net: argument } : { kind: 'row', neighbor: argument };
  }
  if (argument !== undefined)
    throw new InputError(`xnet examine ${target}: ${quote(argument)} is one word too many`);
  if (target === 'listed' || target === 'virtualRouter') return { kind: target };
  if (target === 'routes' || target === 'neighbors' || target === 'interfaces') return { kind: target };
  return { kind: 'field', name: target as keyof typeof FIELDS };
}
