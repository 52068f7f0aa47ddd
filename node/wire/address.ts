/** An internet address as an unsigned 32-bit number. */
export type Address = number;
/** A net number, left-aligned: an address whose host part is zero. */
export type Net = number;

/** RFC 791 §3.2: how many bytes of the address are its net number. Zero beyond class C. */
export function netBytes(address: Address): 0 | 1 | 2 | 3 {
  const first = address >>> 24;
  if (first < 128) return 1;
  if (first < 192) return 2;
  return first < 224 ? 3 : 0;
}

/** An address beyond class C gives net 0, which no catenet has. */
export function netOf(address: Address): Net {
  const bytes = netBytes(address);
  return bytes === 0 ? 0 : (address & (-1 << (32 - 8 * bytes))) >>> 0;
}

export function formatAddress(address: Address): string {
  return `${address >>> 24}.${(address >>> 16) & 255}.${(address >>> 8) & 255}.${address & 255}`;
}

/** `10`, `128.10` or `192.5.2`. */
export function formatNet(net: Net): string {
  return formatAddress(net).split('.', netBytes(net)).join('.');
}

const ZERO = '0'.charCodeAt(0);

/** Four decimal bytes, or undefined. */
export function parseAddress(text: string): Address | undefined {
  let [address, byte, digits, dots] = [0, 0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (text[at] === '.' && digits > 0) {
      address = address * 256 + byte;
      byte = digits = 0;
      dots++;
    } else {
      byte = byte * 10 + digit;
      if (digit < 0 || digit > 9 || ++digits > 3 || byte > 255) return undefined;
    }
  }
  return dots === 3 && digits > 0 ? address * 256 + byte : undefined;
}

/** For text that has been validated already. */
export function toAddress(text: string): Address {
  const address = parseAddress(text);
  if (address === undefined) throw new Error(`${JSON.stringify(text)} is not an internet address`);
  return address;
}
