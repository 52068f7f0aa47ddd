import { MAX_FLOWS } from '../../node/ip/traffic';
import { protocolOf } from '../../node/protocols';
import { EGP_STATES } from '../../node/protocols/egp/neighbor';
import { PROTOCOL } from '../../node/wire/ip';
import { emitSourceRoute, MAX_OPTION_BYTES } from '../../node/wire/options';
import { noSuch, quote } from '../base/wording';
import { checkFault } from '../faults/check';
import { FAULT_KINDS, isFault } from '../faults/schema';
import type { SourceLocation } from '../input/source-location';
import { checkAdjacent } from '../topology/adjacency';
import { ownerOf, References } from '../topology/references';
import { DEPOSITS } from '../topology/schema';
import { isExterior } from '../topology/systems';
import { sharedNets, type Gateway, type Topology } from '../topology/topology';
import { EXAMINED_TIMERS } from './expectations/examine';
import type { Action, ActionOf, Expectation, ExpectationOf, StepEntry } from './schema';

type Role = 'fault' | 'send' | 'background exec' | 'step';

function roleOf(action: Action): Role {
  if (isFault(action)) return 'fault';
  if (action.kind === 'exec' && action.background) return 'background exec';
  return action.kind === 'send' ? 'send' : 'step';
}

/** Checks that each step makes sense in its topology, and after the steps before it. */
export class StepChecker {
  private readonly references: References;
  /** What earlier steps were named. A step that could not be read has no role, and may stand for any. */
  private readonly named = new Map<string, { role?: Role; line: number }>();
  /** Named sends that are no flows: they have `information` or another `protocol`. */
  private readonly uncounted = new Set<string | undefined>();
  private sends = 0;

  constructor(private readonly topology: Topology) {
    this.references = new References(topology);
  }

  check(step: StepEntry | undefined, place: SourceLocation): void {
    if (step) {
      const { action } = step;
      if (action.kind === 'send' && (action.information || action.protocol !== PROTOCOL.flow))
        this.uncounted.add(step.name);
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

  private checkModifiers({ action }: StepEntry, place: SourceLocation): void {
    const refuse = (key: string, reason: string): void => {
      if (place.has(key)) place.at(key).key.report(`"${key}" ${reason}`);
    };
    if (roleOf(action) !== 'fault') refuse('for', `goes with a fault: ${FAULT_KINDS.join(', ')}`);
    if (action.kind !== 'expect') refuse('stays', 'goes with "expect"');
    else if (['flow', 'finished'].includes(action.expectation.kind))
      refuse('stays', `cannot go with "${action.expectation.kind}", which is judged once`);
    else if (place.has('holds')) refuse('stays', 'goes with "within", and not with "holds"');
    if (action.kind === 'exec') {
      refuse('holds', 'goes with "expect"');
      if (action.background) refuse('within', 'goes with the "finished" that waits for a background command');
    } else if (action.kind !== 'expect') {
      for (const key of ['within', 'holds']) refuse(key, 'goes with "expect"');
    } else if (place.has('within')) {
      refuse('holds', 'cannot go with "within": write two steps');
    } else if (['flow', 'finished'].includes(action.expectation.kind)) {
      refuse('holds', `cannot go with "${action.expectation.kind}", which is judged once`);
    }
  }

  private checkAction(action: Action, place: SourceLocation): void {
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
        return this.checkSend(action, place);
      case 'exec':
        return void this.references.node(action.node, place.at('node'));
      case 'deposit':
        if (Object.keys(DEPOSITS).every((key) => !place.has(key)))
          place.report(`"deposit" needs one of ${Object.keys(DEPOSITS).join(', ')}`);
        return this.references.debuggable(action.node, place.at('node'));
      case 'expect':
        return this.checkExpectation(action.expectation, place.at(action.expectation.kind));
    }
  }

  private checkSend(send: ActionOf<'send'>, place: SourceLocation): void {
    const { route = [], options = [], strict } = send;
    this.references.ends(send, place);
    route.forEach((stop, index) => {
      if (typeof stop === 'string') this.references.gateway(stop, place.at('route', index));
    });
    if (route[0] === send.from)
      place.at('route', 0).report(`a route begins after its sender, ${quote(send.from)}`);
    if (send.sourceAddressed) return this.checkSourceAddressed(send, place);
    if (strict && route.length === 0) place.at('strict').key.report('"strict" needs a "route"');
    const bytes =
      options.length +
      (route.length > 0
        ? emitSourceRoute(
            route.map(() => 0),
            strict,
          ).length
        : 0);
    if (bytes > MAX_OPTION_BYTES)
      place.at('options').report(`these options take ${bytes} bytes, and a header holds ${MAX_OPTION_BYTES}`);
    for (const key of send.information ? ['size', 'protocol'] : []) {
      if (place.has(key))
        place
          .at(key)
          .key.report(`"${key}" does not go with "information", which sends ICMP requests without data`);
    }
  }

  private checkSourceAddressed({ route = [] }: ActionOf<'send'>, place: SourceLocation): void {
    if (route.length === 0) place.at('sourceAddressed').key.report('"sourceAddressed" needs a "route"');
    route.forEach((stop, index) => {
      const owner = ownerOf(this.topology, stop);
      if (owner)
        this.references.speaker(
          owner.name,
          'ien30',
          'reads a source-addressed message',
          place.at('route', index),
        );
    });
    for (const key of ['strict', 'options', 'protocol', 'information', 'dontFragment'].filter((each) =>
      place.has(each),
    ))
      place
        .at(key)
        .key.report(`"${key}" does not go with "sourceAddressed", whose messages have a fixed header`);
  }

  private checkTrace(trace: ExpectationOf<'trace'>, place: SourceLocation): void {
    const { references, topology } = this;
    references.ends(trace, place);
    if (typeof trace.to !== 'string' && !ownerOf(topology, trace.to))
      place.at('to').report('no node has this address, and a trace is read where it ends');
    if (![...topology.gateways.values()].some(({ protocol }) => protocol === 'ien30'))
      return place.key.report('only a gateway of ien30 writes its address in a trace, and none runs it');
    trace.path?.forEach((name, index) =>
      references.speaker(name, 'ien30', 'writes its address in a trace', place.at('path', index)),
    );
  }

  private checkExpectation(expectation: Expectation, place: SourceLocation): void {
    const { references } = this;
    if ('since' in expectation && expectation.since !== undefined)
      this.checkEarlier('step', expectation.since, place.at('since'));
    switch (expectation.kind) {
      case 'converged':
      case 'noLoops':
      case 'delivered':
      case 'conserved':
        return;
      case 'route':
      case 'unreachable': {
        const from = references.gateway(expectation.from, place.at('from'));
        references.destination(expectation.to, place.at('to'));
        const isVirtual = expectation.kind === 'route' && expectation.via === 'VR' && from?.virtualRouter;
        if (expectation.kind === 'route' && expectation.via !== undefined && !isVirtual) {
          this.checkNeighbor(from, expectation.via, place.at('via'));
        }
        return;
      }
      case 'neighbor': {
        const from = references.gateway(expectation.from, place.at('from'));
        this.checkNeighbor(from, expectation.to, place.at('to'));
        const other = this.topology.gateways.get(expectation.to);
        const states: readonly string[] | undefined =
          from && (other && isExterior(from, other) ? EGP_STATES : protocolOf(from).neighborStates);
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
        return references.ends(expectation, place);
      case 'finished':
        return this.checkEarlier('background exec', expectation.job, place);
      case 'trace':
        return this.checkTrace(expectation, place);
      case 'counter':
        return references.counter(expectation.node, expectation.name, place);
      case 'trap':
        return references.gateways(expectation.node, place.at('node'));
      case 'icmp':
        return void references.node(expectation.at, place.at('at'));
      case 'examine': {
        const { node, route, distance } = expectation;
        if (route !== undefined) references.net(route, place.at('route'));
        else if (distance) place.at('distance').key.report('"distance" needs a "route"');
        else if (EXAMINED_TIMERS.every((key) => !expectation[key]))
          place.report(`"examine" needs one of ${EXAMINED_TIMERS.join(', ')}, route`);
        return references.debuggable(node, place.at('node'));
      }
      case 'flow':
        if (this.uncounted.has(expectation.name))
          place
            .at('name')
            .report(`no receiver counts what ${quote(expectation.name)} sends; expect "icmp" instead`);
        return this.checkEarlier('send', expectation.name, place.at('name'));
    }
  }

  private checkNeighbor(from: Gateway | undefined, name: string, place: SourceLocation): void {
    const other = this.references.gateway(name, place);
    if (from && other) checkAdjacent(from, name, place);
  }

  private checkEarlier(wanted: Role, name: string, place: SourceLocation): void {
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
