// Reads as much of a datagram as the oracle needs (RFC 791, RFC 792, IEN 109 §13). No drawn datagram is fragmented.

const PROTOCOL = { icmp: 1, ggp: 3, flow: 253 };
const HEADER_BYTES = 20;
/** By type. The GGP generations use the same numbers for the errors that they have. */
const ERRORS = { 3: 'net-unreachable', 4: 'source-quench', 5: 'redirect', 11: 'time-exceeded' };
const ECHOES = { 0: 'echo-reply', 8: 'echo' };
/** The identifier of a host's polls of its gateways. */
const POLL = 0;

function hasGoodChecksum(bytes) {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += bytes[at] * 256 + (bytes[at + 1] ?? 0);
  return sum % 0xffff === 0;
}

function readIcmp(data) {
  const [type, code] = data;
  if (!hasGoodChecksum(data)) return {};
  if (!(type in ECHOES)) return type === 3 && code !== 0 ? {} : { icmp: ERRORS[type] };
  const id = data.readUInt16BE(4);
  return id === POLL ? {} : { icmp: ECHOES[type], id, sequenceNumber: data.readUInt16BE(6) };
}

function readGgp(data) {
  const [type] = data;
  // IEN 30's short messages have their code at the end.
  const code = data[data.length < HEADER_BYTES ? 6 : 1];
  return type === 4 || type === 5 || (type === 3 && code === 0) ? { icmp: ERRORS[type] } : {};
}

const readFlow = (data) =>
  hasGoodChecksum(data) ? { flow: data.readUInt16BE(2), sequenceNumber: data.readUInt32BE(4) } : {};

/** One with a damaged header has no fields, and one with damaged data has only its addresses. */
export function readDatagram(bytes) {
  if (!hasGoodChecksum(bytes.subarray(0, HEADER_BYTES))) return {};
  const read = { [PROTOCOL.icmp]: readIcmp, [PROTOCOL.ggp]: readGgp, [PROTOCOL.flow]: readFlow }[bytes[9]];
  return { destination: bytes.readUInt32BE(16), ...read?.(bytes.subarray(HEADER_BYTES)) };
}
