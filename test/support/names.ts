/** Valid names that have a special meaning to YAML, Docker, Compose or JavaScript. */
export const ODD_NAMES = `{ name: Zürich, nets: [management, "no", __proto__, 東京, "010"], gateways: {
  redis: { nets: [management, "no"] }, monitor: { nets: ["no", __proto__] }, __proto__: { nets: [__proto__, 東京] },
  "1": { nets: [東京, "010"] } }, hosts: { a: { net: management }, हिन्दी: { net: "010" } } }`;

export const ODD_STEPS = [
  'expect: { converged: true }',
  'expect: { route: { from: redis, to: 010, distance: 3, via: monitor } }',
  'expect: { route: { from: 1, to: __proto__, distance: 1, via: __proto__ } }',
  'expect: { ping: { from: a, to: हिन्दी } }',
  'expect: { counter: { node: __proto__, name: neighbor.1.東京.forwarded, is: ">= 3" } }',
  'cut: { node: __proto__, net: 東京 }',
  'kill: [redis, monitor]',
  'expect: { converged: true }',
  'heal: all',
  'expect: { converged: true }',
];
