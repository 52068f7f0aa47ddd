// A small, correct distance-vector plug-in, and three variants of it that each have one bug.
const SOUND = `
const NUMBERS = 16;
const isNewer = (sequence, last) => (sequence - last + NUMBERS) % NUMBERS < NUMBERS / 2;

export default (gateway) => {
  // The state of our updates to each neighbor that is up. Only one is unacknowledged at a time.
  const peers = new Map();
  const heard = new Map();
  let routes = new Map();
  const send = (address, message) => gateway.send(address, new TextEncoder().encode(JSON.stringify(message)));

  function offer(address, peer) {
    const nets = [...routes.values()].filter(({ via }) => via[0] !== address).map(({ net, distance }) => [net, distance]);
    if (peer.unacknowledged || JSON.stringify(nets) === peer.told) return;
    peer.told = JSON.stringify(nets);
    peer.sequence = (peer.sequence + 1) % NUMBERS;
    peer.unacknowledged = { epoch: peer.epoch, sequence: peer.sequence, nets };
    send(address, peer.unacknowledged);
  }

  function route() {
    routes = new Map(gateway.nets().map((net) => [net, { net, distance: 0, via: [] }]));
    for (const [address, { nets }] of heard)
      for (const [net, far] of nets)
        if (far + 1 < (routes.get(net)?.distance ?? gateway.infinity)) routes.set(net, { net, distance: far + 1, via: [address] });
    gateway.setRoutes([...routes.values()].filter(({ distance }) => distance > 0));
    for (const [address, peer] of peers) offer(address, peer);
  }

  // Periodically retransmit, and ask each neighbor whose routes we do not have to send them.
  (function beat() {
    for (const [address, peer] of peers) {
      if (peer.unacknowledged) send(address, peer.unacknowledged);
      if (!heard.has(address)) send(address, { asks: true });
    }
    gateway.after(gateway.timers.retransmitMs, beat);
  })();

  return {
    onNet: route,
    onNeighbor({ address }, isUp) {
      if (isUp) peers.set(address, { epoch: gateway.random(), sequence: 0 });
      else peers.delete(address);
      if (!isUp) heard.delete(address);
      route();
    },
    onMessage({ address }, bytes) {
      const message = JSON.parse(new TextDecoder().decode(bytes));
      const peer = peers.get(address);
      const last = heard.get(address);
      if (message.asks) peer.told = peer.unacknowledged = undefined;
      else if (message.nets) {
        send(address, { acknowledges: message.sequence });
        if (last?.epoch !== message.epoch || isNewer(message.sequence, last.sequence)) heard.set(address, message);
      } else if (message.acknowledges === peer.sequence) peer.unacknowledged = undefined;
      route();
    },
  };
};
`;

function broken(sound, flawed) {
  if (!SOUND.includes(sound)) throw new Error(`the plug-in has no ${sound}`);
  return SOUND.replace(sound, flawed);
}

export const VECTORS = {
  sound: SOUND,
  noRetransmission: broken(
    'if (peer.unacknowledged) send(address, peer.unacknowledged);',
    'peer.unacknowledged = undefined; offer(address, peer);',
  ),
  noWrap: broken('(sequence - last + NUMBERS) % NUMBERS < NUMBERS / 2', 'sequence >= last'),
  keepsTheDead: broken('if (!isUp) heard.delete(address);', ''),
};

/** With an `infinity` above 16, counting to infinity makes the sequence numbers wrap around. */
export const triangle = (infinity) => `
name: triangle
defaults: { infinity: ${infinity} }
nets: [ab, bc, ca, stub]
gateways:
  a: { nets: [ab, ca] }
  b: { nets: [ab, bc] }
  c: { nets: [bc, ca, stub] }
`;
