// Parses the fields of a datagram that the oracle needs (RFC 791, RFC 792, IEN 109 §13). The generated
// scenarios never fragment a datagram.

const PROTOCOL = { icmp: 1, ggp: 3, flow: 253 };
const HEADER_BYTES = 20;
/** The ICMP errors by type number. The GGP generations use the same numbers for their error messages. */
const ERRORS = { 3: 'net-unreachable', 4: 'source-quench', 5: 'redirect', 11: 'time-exceeded' };
const ECHOES = { 0: 'echo-reply', 8: 'echo' };
/** The ICMP identifier of the echoes with which a host polls its gateways. */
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

/** Returns no fields if the header is damaged, and only the destination if the data is damaged. */
export function readDatagram(bytes) {
  if (!hasGoodChecksum(bytes.subarray(0, HEADER_BYTES))) return {};
  const read = { [PROTOCOL.icmp]: readIcmp, [PROTOCOL.ggp]: readGgp, [PROTOCOL.flow]: readFlow }[bytes[9]];
  return { destination: bytes.readUInt32BE(16), ...read?.(bytes.subarray(HEADER_BYTES)) };
}
