import {
  emitDatagram,
  IP_HEADER_BYTES,
  MAX_DATAGRAM_BYTES,
  parseDatagram,
  type OutgoingDatagram,
} from './ip';
import { readOptions } from './options';

/** Splits a datagram into fragments. Returns undefined if Don't Fragment is set or the datagram is malformed. */
export function fragment(bytes: Buffer, mtu: number): Buffer[] | undefined {
  const parsed = parseDatagram(bytes);
  if (!parsed.ok || parsed.value.dontFragment) return undefined;
  const whole = parsed.value;
  const read = readOptions(whole);
  if (read.problemAt !== undefined || whole.fragmentOffset * 8 + whole.payload.length > MAX_DATAGRAM_BYTES)
    return undefined;
  if (whole.headerBytes === IP_HEADER_BYTES) return emitFragments(whole, mtu);
  const options = bytes.subarray(IP_HEADER_BYTES, whole.headerBytes);
  return emitFragments({ ...whole, options }, mtu, Buffer.concat(read.copied));
}

/**
 * The fragmentation procedure of RFC 791 §3.2. The first fragment has all options, and the others only the `copied`
 * ones.
 */
function emitFragments(whole: OutgoingDatagram, mtu: number, copied?: Buffer): Buffer[] {
  const { payload, fragmentOffset = 0 } = whole;
  const fragments: Buffer[] = [];
  for (let at = 0, { options } = whole; at < payload.length; options = copied) {
    const maxDataBytes = mtu - IP_HEADER_BYTES - 4 * Math.ceil((options?.length ?? 0) / 4);
    const end = payload.length - at <= maxDataBytes ? payload.length : at + (maxDataBytes & ~7);
    fragments.push(
      emitDatagram({
        source: whole.source,
        destination: whole.destination,
        protocol: whole.protocol,
        ttl: whole.ttl,
        typeOfService: whole.typeOfService,
        identification: whole.identification,
        options,
        payload: payload.subarray(at, end),
        fragmentOffset: fragmentOffset + at / 8,
        moreFragments: end < payload.length || whole.moreFragments,
      }),
    );
    at = end;
  }
  return fragments;
}
