// The DoD Internet Host Table (RFC 810, and RFC 952 after it): `KEYWORD : addresses : names : ... :`.
import { formatAddress, formatNet, netOf, parseAddress, type Address } from '../../node/wire/address';
import { plural, quote, suggest } from '../base/wording';
import { BadText } from '../input/schema';
import { readAddress } from '../topology/common/fields';
import type { GatewayDraft, TopologyDraft } from './draft';
import type { ImportedFile } from './imported-file';
import { MAX_PARTS } from './limits';
import { distinctlyNamed, slug } from './names';

const KEYWORDS = ['NET', 'GATEWAY', 'HOST', 'DOMAIN'];
export const ENTRY_START = /^[ \t]*(NET|GATEWAY|HOST|DOMAIN)[ \t]*:[ \t]*\d/im;
/** RFC 810 does not define these. That they mark the non-routing gateways is our inference. */
const NON_ROUTING = ['GW/DUMB', 'GW/ALWAYS-UP'];
/** A table does not give a net's technology. MILNET was split from the ARPANET in 1983, and had the same interface. */
const ARPANET_NAMES = ['ARPANET', 'MILNET'];
const ARPANET_NUMBER = 10 * 2 ** 24;

interface Word {
  readonly text: string;
  readonly offset: number;
}

interface Entry {
  readonly keyword: string;
  readonly offset: number;
  /** The fields after the keyword. Each is a list of the words that commas separate. */
  readonly fields: Word[][];
}

interface NamedEntry {
  readonly label: string;
  readonly addresses: readonly Word[];
  readonly isStatic: boolean;
}

export function readHostTable(input: ImportedFile, allRouting: boolean): Omit<TopologyDraft, 'name'> {
  const entries = entriesOf(input);
  const listed = (keyword: string): NamedEntry[] =>
    entries.filter((entry) => entry.keyword === keyword).map((entry) => readEntry(entry, input));
  const netLabels = netLabelsOf(listed('NET'), input);
  const gateways = attach(listed('GATEWAY'), input);
  input.throwIfInvalid();
  if (gateways.length === 0) input.fail(0, 'this host table has no GATEWAY entry');

  const used = new Set(gateways.flatMap(({ addresses }) => [...addresses.keys()]));
  const unused = [...netLabels].filter(([number]) => !used.has(number)).map(([, label]) => label);
  input.noteAll(unused, 'net', (nets) => `left out ${nets} without a gateway`);
  const hosts = entries.filter(({ keyword }) => keyword === 'HOST').length;
  if (hosts > 0) input.note(`left out the table's ${plural(hosts, 'host')}`);

  const nets = distinctlyNamed(
    [...used].sort((a, b) => a - b),
    (number) => slug(netLabels.get(number) ?? '') || slug(`net ${formatNet(number)}`),
  );
  const netNames = new Map(nets);
  return {
    nets: nets.map(([number, name]) => {
      const label = netLabels.get(number);
      return { name, number, label, type: isArpanet(number, label) ? 'arpanet' : undefined };
    }),
    gateways: distinctlyNamed(gateways, ({ label }) => slug(label) || 'gateway').map(
      ([{ label, isStatic, addresses }, name]): GatewayDraft => ({
        name,
        label,
        isStatic: isStatic && !allRouting,
        nets: new Map([...addresses].map(([number, address]) => [netNames.get(number) ?? '', address])),
      }),
    ),
  };
}

/** The name decides, because a private table may use net 10 for something else. */
const isArpanet = (number: number, label: string | undefined): boolean =>
  label === undefined ? number === ARPANET_NUMBER : ARPANET_NAMES.includes(label.toUpperCase());

function netLabelsOf(nets: readonly NamedEntry[], input: ImportedFile): Map<number, string> {
  const labels = new Map<number, string>();
  for (const { label, addresses } of nets) {
    for (const { text, offset } of addresses) {
      const number = parseAddress(text);
      if (number === undefined)
        input.report(offset, `expected a net, such as 10.0.0.0; found ${quote(text)}`);
      else if (!labels.has(number)) labels.set(number, label);
    }
  }
  return labels;
}

/** Gives each gateway its first address on each net, by the net's number. */
function attach(
  gateways: readonly NamedEntry[],
  input: ImportedFile,
): { label: string; isStatic: boolean; addresses: Map<number, Address> }[] {
  const owners = new Map<Address, Word>();
  const secondAddresses: string[] = [];
  const attached = gateways.map((gateway) => {
    const addresses = new Map<number, Address>();
    for (const word of gateway.addresses) {
      const address = addressOf(word, input);
      const owner = owners.get(address);
      if (addresses.has(netOf(address))) {
        secondAddresses.push(`${gateway.label} ${formatAddress(address)}`);
      } else if (owner) {
        input.report(
          word.offset,
          `the gateway on line ${input.lineOf(owner.offset)} has the address ${word.text} too`,
        );
      } else {
        owners.set(address, word);
        addresses.set(netOf(address), address);
      }
    }
    return { ...gateway, addresses };
  });
  input.noteAll(
    secondAddresses,
    'attachment',
    (counted) => `left out ${counted}, as a gateway's second address on one net`,
  );
  return attached;
}

function addressOf({ text, offset }: Word, input: ImportedFile): Address {
  try {
    return readAddress(text);
  } catch (error) {
    if (!(error instanceof BadText)) throw error;
    return input.fail(offset, error.message);
  }
}

function readEntry({ keyword, offset, fields }: Entry, input: ImportedFile): NamedEntry {
  const [addresses = [], [name] = [], ...others] = fields;
  if (addresses.length === 0 || !name)
    input.fail(offset, `expected an address and a name, as in "${keyword} : 10.0.0.0 : NAME :"`);
  // Without this, an entry that was cut short would lose its protocols unnoticed.
  if (fields.at(-1)?.length !== 0) input.fail(offset, 'this entry does not end with a colon');
  // RFC 810 gained a field for the machine's type after it was first printed, so the position of the protocols' field varies.
  const isStatic = others.flat().some(({ text }) => NON_ROUTING.includes(text.toUpperCase()));
  return { label: name.text, addresses, isStatic };
}

/** `;` begins a comment, and a line that begins with a blank continues the entry before it. */
function entriesOf(input: ImportedFile): Entry[] {
  const entries: Entry[] = [];
  let count = 0;
  for (const { 0: whole, index: start } of input.text.matchAll(/[^\n\f]+/g)) {
    // Old systems ended a file with Control-Z.
    const line = (whole.split(';', 1)[0] ?? '').replaceAll('\x1a', ' ');
    let entry = /^\s/.test(line) && !ENTRY_START.test(line) ? entries.at(-1) : undefined;
    for (const { 0: text, index } of line.matchAll(/:|[^\s:,]+/g)) {
      const offset = start + index;
      if (++count > MAX_PARTS) input.fail(offset, `the file has more than ${MAX_PARTS} words and colons`);
      if (entry === undefined) {
        if (!KEYWORDS.includes(text.toUpperCase()))
          input.fail(offset, `no host table entry begins with ${quote(text)}${suggest(text, KEYWORDS)}`);
        entries.push((entry = { keyword: text.toUpperCase(), offset, fields: [] }));
      } else if (text === ':') {
        entry.fields.push([]);
      } else {
        (entry.fields.at(-1) ?? input.fail(offset, `expected a colon after ${entry.keyword}`)).push({
          text,
          offset,
        });
      }
    }
  }
  return entries;
}
