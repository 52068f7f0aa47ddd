/** A `setup` for the `linux` router `l`. It is slow, so that a start which did not wait for it would show. */
export const ROUTER_SETUP = '[sleep 0.2, ip route add blackhole 10.99.0.0/16, echo run >>/tmp/runs]';

const isSetUp = (runs: number) =>
  `exec: { node: l, command: "ip route | grep -q blackhole && grep -c run /tmp/runs", output: { is: ${runs} } }`;

export const ROUTER_SETUP_STEPS = ['restart: l.program', isSetUp(1), 'kill: l', 'start: l', isSetUp(2)];
