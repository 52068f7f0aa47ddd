import { MAX_FLOWS } from '../../node/host/endpoint';
import { protocolNamed } from '../../node/routing/protocols';
import { ICMP_HEADER_BYTES } from '../../node/wire/icmp';
import { IP_HEADER_BYTES } from '../../node/wire/ip';
import { checkFault } from '../faults/check';
import { FAULT_KINDS, isFault } from '../faults/schema';
import type { Place } from '../input/place';
import { noSuch, quote } from '../input/words';
import { checkAdjacent } from '../topology/adjacency';
import { sharedNets, type Gateway, type Topology } from '../topology/topology';
import { References } from './references';
import type { Action, Expectation, StepEntry } from './schema';

type Role = 'fault' | 'send' | 'step';

function roleOf(action: Action): Role {
  if (isFault(action)) return 'fault';
  return action.kind === 'send' ? 'send' : 'step';
}

/** Checks that each step makes sense in its topology, and after the steps before it. */
export class StepChecker {
  private readonly references: References;
  /** What earlier steps were named. A step that could not be read has no role, and may stand for any. */
  private readonly named = new Map<string, { role?: Role; line: number }>();
  private sends = 0;

  constructor(topology: Topology) {
    this.references = new References(topology);
  }

  check(step: StepEntry | undefined, place: Place): void {
    if (step) {
      this.checkModifiers(step, place);
      this.checkAction(step.action, place.at(step.action.kind));
    }
    const name = step?.name ?? place.at('as').value;
    if (typeof name !== 'string' || !place.has('as')) return;
    const earlier = this.named.get(name);
    if (name === 'all') place.at('as').report('"all" cannot name a step: "heal: all" heals every fault');
    else if (earlier) place.at('as').report(`${quote(name)} already names the step on line ${earlier.line}`);
    else this.named.set(name, { role: step && roleOf(step.action), line: place.line });
  }

  private checkModifiers({ action }: StepEntry, place: Place): void {
    const refuse = (key: string, reason: string): void => {
      if (place.has(key)) place.at(key).key.report(`"${key}" ${reason}`);
    };
    if (roleOf(action) !== 'fault') refuse('for', `goes with a fault: ${FAULT_KINDS.join(', ')}`);
    if (action.kind !== 'expect') {
      for (const key of ['within', 'holds']) refuse(key, 'goes with "expect"');
    } else if (place.has('within')) {
      refuse('holds', 'cannot go with "within": write two steps');
    } else if (action.expectation.kind === 'flow') {
      refuse('holds', 'cannot go with "flow", which is judged once');
    }
  }

  private checkAction(action: Action, place: Place): void {
    if (isFault(action)) return checkFault(action, this.references, place);
    switch (action.kind) {
      case 'wait':
        return;
      case 'resume':
      case 'start':
      case 'restart':
        return this.references.nodes(action.nodes, place);
      case 'heal':
        if (action.fault !== 'all') this.checkEarlier('fault', action.fault, place);
        return;
      case 'send':
        if (++this.sends > MAX_FLOWS) place.key.fail(`a scenario can have at most ${MAX_FLOWS} "send" steps`);
        // With Don't Fragment, being dropped at a narrow net is the true behavior, so any size will do.
        return this.references.ends(action, action.dontFragment ? 0 : IP_HEADER_BYTES + action.size, place);
      case 'expect':
        return this.checkExpectation(action.expectation, place.at(action.expectation.kind));
    }
  }

  private checkExpectation(expectation: Expectation, place: Place): void {
    const { references } = this;
    switch (expectation.kind) {
      case 'converged':
      case 'noLoops':
        return;
      case 'route':
      case 'unreachable': {
        const from = references.gateway(expectation.from, place.at('from'));
        references.net(expectation.to, place.at('to'));
        if (expectation.kind === 'route' && expectation.via !== undefined) {
          this.checkNeighbor(from, expectation.via, place.at('via'));
        }
        return;
      }
      case 'neighbor': {
        const from = references.gateway(expectation.from, place.at('from'));
        this.checkNeighbor(from, expectation.to, place.at('to'));
        const states = from && protocolNamed(from.protocol).neighborStates;
        if (states && !states.includes(expectation.state)) {
          place.at('state').report(noSuch('state', expectation.state, states));
        }
        if (from && expectation.net !== undefined) {
          const nets = sharedNets(from, expectation.to).map(({ name }) => name);
          if (!nets.includes(expectation.net))
            place.at('net').report(noSuch('shared net', expectation.net, nets));
        }
        return;
      }
      case 'ping':
        return references.ends(expectation, IP_HEADER_BYTES + ICMP_HEADER_BYTES + expectation.size, place);
      case 'counter':
        if (expectation.since !== undefined) this.checkEarlier('step', expectation.since, place.at('since'));
        return references.counter(expectation.node, expectation.name, place);
      case 'flow':
        return this.checkEarlier('send', expectation.name, place.at('name'));
    }
  }

  private checkNeighbor(from: Gateway | undefined, name: string, place: Place): void {
    const other = this.references.gateway(name, place);
    if (from && other) checkAdjacent(from, name, place);
  }

  private checkEarlier(wanted: Role, name: string, place: Place): void {
    const fits = ({ role = wanted }: { role?: Role }): boolean => wanted === 'step' || role === wanted;
    const earlier = this.named.get(name);
    if (earlier === undefined) {
      const names = [...this.named].filter(([, step]) => fits(step)).map(([each]) => each);
      const hint = names.length === 0 ? '; a step is named with "as"' : '';
      place.report(noSuch(`earlier ${wanted} named`, name, names) + hint);
    } else if (!fits(earlier)) {
      place.report(`${quote(name)} names the step on line ${earlier.line}, which is not a ${wanted}`);
    }
  }
}
