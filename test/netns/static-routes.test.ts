import { catenet } from '../support/cli';
import { scenarioText, scratch } from '../support/files';
import { describeWithNetns } from '../support/netns';
import { ROUTER_SETUP, ROUTER_SETUP_STEPS } from '../support/router-setup';

const file = scratch();

const SCENARIO = `
topology:
  defaults: { router: linux }
  nets:
    lan: { prefix: 10.0.1.0/28 }
    link: { prefix: 10.0.2.0/31 }
    border: { number: 192.5.1 }
    far: { number: 9 }
  gateways:
    a: { nets: [lan], routes: { default: b } }
    b: { nets: [lan, link], routes: { default: c } }
    c: { nets: [link, border], routes: { lan: b, 9.0.0.0/8: own } }
    own: { nets: [border, far], router: catenet }
  hosts:
    plain: { net: lan }
    linux: { net: lan, tun: true, routes: { far: b } }
    target: { net: far }
steps:
  - expect: { converged: true }
  - expect: { ping: { from: linux, to: target, count: 1 } }
  - expect: { counter: { node: linux, name: icmp.redirect, is: 0 } }
  - expect: { ping: { from: plain, to: target, count: 1 } }
  - expect: { counter: { node: plain, name: icmp.redirect, is: 1 } }
`;

const ROUTER_SETUP_SCENARIO = scenarioText(
  ROUTER_SETUP_STEPS,
  `{ nets: [n], gateways: { l: { router: linux, nets: [n], setup: ${ROUTER_SETUP} } } }`,
);

describeWithNetns('with static routes', () => {
  test("hosts on a subnet reach a host behind a /31 and catenet's own gateway", async () => {
    const result = await catenet('run', file('s.yaml', SCENARIO), '--backend', 'netns');
    expect(result).toMatchObject({ code: 0 });
  });

  test("a router's setup runs again in each new kernel, and not when only its program restarts", async () => {
    const result = await catenet('run', file('setup.yaml', ROUTER_SETUP_SCENARIO), '--backend', 'netns');
    expect(result).toMatchObject({ code: 0 });
  });
});
