/** An internet address as an unsigned 32-bit number. */
export type Address = number;
/** A net number, left-aligned: an address whose host part is zero. */
export type Net = number;

/** RFC 791 §3.2: how many bytes of the address are its net number. Returns zero for classes D and E. */
export const netBytes = (address: Address): 0 | 1 | 2 | 3 => netBytesOfClass(address >>> 24);

/** The same, from the first byte of the address, which shows its class. */
export function netBytesOfClass(first: number): 0 | 1 | 2 | 3 {
  if (first < 128) return 1;
  if (first < 192) return 2;
  return first < 224 ? 3 : 0;
}

/** Returns net 0, which no catenet has, for an address of class D or E. */
export function netOf(address: Address): Net {
  const bytes = netBytes(address);
  return bytes === 0 ? 0 : (address & (-1 << (32 - 8 * bytes))) >>> 0;
}

export function formatAddress(address: Address): string {
  return `${address >>> 24}.${(address >>> 16) & 255}.${(address >>> 8) & 255}.${address & 255}`;
}

/** Formats only the bytes of the net number: `10`, `128.10` or `192.5.2`. */
export function formatNet(net: Net): string {
  return formatAddress(net).split('.', netBytes(net)).join('.');
}

const DOTTED_DECIMAL = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/;

/** Returns undefined unless the text is four decimal bytes separated by dots. */
export function parseAddress(text: string): Address | undefined {
  const bytes = DOTTED_DECIMAL.exec(text)?.slice(1).map(Number);
  if (bytes === undefined || bytes.some((byte) => byte > 255)) return undefined;
  return bytes.reduce((address, byte) => address * 256 + byte);
}

/** Parses text that has already been validated. Throws if it is not an address. */
export function toAddress(text: string): Address {
  const address = parseAddress(text);
  if (address === undefined) throw new Error(`${JSON.stringify(text)} is not an internet address`);
  return address;
}
