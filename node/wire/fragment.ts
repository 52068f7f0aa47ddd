import { emitDatagram, IP_HEADER_BYTES, MAX_DATAGRAM_BYTES, parseDatagram } from './ip';
import { readOptions } from './options';

/**
 * RFC 791 §3.2's procedure. The first fragment keeps all options, and the others those that are copied.
 * Undefined if the datagram may not, or cannot, be fragmented. `identification` replaces the datagram's own.
 */
export function fragment(bytes: Buffer, mtu: number, identification?: number): Buffer[] | undefined {
  const parsed = parseDatagram(bytes);
  if (!parsed.ok || parsed.value.dontFragment) return undefined;
  const whole = parsed.value;
  const read = readOptions(whole);
  const { payload, fragmentOffset } = whole;
  if (read.problemAt !== undefined || fragmentOffset * 8 + payload.length > MAX_DATAGRAM_BYTES)
    return undefined;
  const fragments: Buffer[] = [];
  let options = bytes.subarray(IP_HEADER_BYTES, whole.headerBytes);
  for (let at = 0; at < payload.length; options = Buffer.concat(read.copied)) {
    const room = mtu - IP_HEADER_BYTES - 4 * Math.ceil(options.length / 4);
    const end = payload.length - at <= room ? payload.length : at + (room & ~7);
    fragments.push(
      emitDatagram({
        source: whole.source,
        destination: whole.destination,
        protocol: whole.protocol,
        ttl: whole.ttl,
        typeOfService: whole.typeOfService,
        identification: identification ?? whole.identification,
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
