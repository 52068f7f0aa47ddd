import fc from 'fast-check';
import { InputError } from '../../../orchestrator/base/errors';
import { importTopology } from '../../../orchestrator/import/import';
import { graphml, imported, membersOf, refusal } from './support';

const YED_GML = `Creator\t"yFiles"
# drawn by hand
graph
[
\tlabel\t""
\tnode [ id 0 label "Site" isGroup 1 ]
\tnode [ id 1 graphics [ x 25.0 y 35.0 w 30.0 h 30.0 ] LabelGraphics [ text "Z&uuml;rich [#1]" ] gid 0 ]
\tnode [ id 2 label "AT&T" label "again" graphics [ x -85.0 y 15.0 ] ]
\tedge [ source 1 target 2 label "E1" graphics [ targetArrow "standard" ] ]
]`;

const shape = (x, y, label) =>
  `<data key="d6"><y:ShapeNode><y:Geometry height="30.0" width="30.0" x="${x}" y="${y}"/>
  <y:NodeLabel hasText="false"/><y:NodeLabel>${label}<y:LabelModel><y:Smart/></y:LabelModel>
  </y:NodeLabel></y:ShapeNode></data>`;

const YED_GRAPHML = graphml(
  `<!-- not a <!DOCTYPE> --><node id="n0" yfiles.foldertype="group"><graph id="n0:">
    <node id="n0::n0">${shape(10, 20, 'Z&#xFC;rich [#1]')}</node></graph></node>
  <node id="n1">${shape(-100, 0, '<![CDATA[AT&T]]>')}</node>
  <edge source="n0::n0" target="n1"><data key="d9"><y:PolyLineEdge><y:EdgeLabel>E1</y:EdgeLabel></y:PolyLineEdge></data></edge>`,
  '<key for="node" id="d6" yfiles.type="nodegraphics"/>',
);

const CONTAINERLAB = `name: Lab 1
topology:
  nodes:
    vEOS: { kind: ceos, startup-config: missing.cfg, labels: { graph-posX: "10", graph-posY: 20 } }
    r.2:
    "no":
    idle:
  links:
    - endpoints: ["vEOS:Ethernet1/1", "r.2:eth1"]
    - endpoints: [r.2:eth2, "host:r2"]
    - type: veth
      endpoints:
        - { node: "no", interface: e1 }
        - { node: vEOS, interface: e2 }
    - { type: dummy, endpoint: { node: idle, interface: e1 } }
`;

const HOST_TABLE = `; a table
NET : 10.0.0.0 : ARPANET :
NET : 26.0.0.0 : MILNET :
GATEWAY : 10.0.0.77, 128.10.0.0, 128.10.0.9 : A-GW.ARPA,A : PDP-11 : ; more follows
   MOS : IP/GW,GW/DUMB :
\f
gateway:10.1.0.5:B-GW::::
HOST : 10.0.0.73 : SRI-NIC : FOONLY-F3 : TENEX : TCP/TELNET :
\x1a`;

test.each([
  ['GML', YED_GML],
  ['GraphML', YED_GRAPHML],
])("yEd's %s gives labels and centers, from inside groups too", (_, text) => {
  expect(imported(text).file).toEqual({
    name: 'in',
    nets: { 'zurich-1_at-t': { label: 'E1' } },
    gateways: {
      'zurich-1': { label: 'Zürich [#1]', position: [25, 35], nets: ['zurich-1_at-t'] },
      'at-t': { label: 'AT&T', position: [-85, 15], nets: ['zurich-1_at-t'] },
    },
  });
});

test.each([
  [
    'networkx GML',
    'graph [ multigraph 1 node [ id 0 label "New York" pos 1.5 pos 2 ] node [ id 1 label "b" ] edge [ source 0 target 1 key 0 ] ]',
  ],
  [
    'Gephi GML',
    'graph [ Creator Gephi node [ id "x" label "New York" graphics [ x 1.5 y 2.0 ] ] node [ id b ] edge [ source "x" target b ] ]',
  ],
  [
    'networkx GraphML',
    graphml(
      '<node id="New York"><data key="d0">1.5</data></node><node id="b"/><edge source="New York" target="b"/>',
      '<key id="d0" for="node" attr.name="x"/><key id="d1" for="node" attr.name="y"><default>2</default></key>',
    ),
  ],
  [
    'Gephi GraphML',
    `\n${graphml('<edge source="7" target="b"/><node id="7"><data key="label">New York</data><data key="x">1.5</data><data key="y">2</data></node><node id="b"/>')}`,
  ],
])('%s', (_, text) => {
  expect(imported(text).file.gateways['new-york']).toEqual({
    label: 'New York',
    position: [1.5, 2],
    nets: ['new-york_b'],
  });
});

test('GraphML may have a bare "&", the entities of HTML, and "--" in a comment', () => {
  const nodes = '<!-- a -- b --><node id="AT&T"/><node id="Plze&ncaron; &amp;lt;"/>';
  const { file } = imported(graphml(`${nodes}<edge source="AT&amp;T" target="Plzeň &amp;lt;"/>`));
  expect(Object.values(file.gateways).map(({ label }) => label)).toEqual(['AT&T', 'Plzeň &lt;']);
});

test('a GraphML hyperedge is one net', () => {
  const each = (tag) => ['a', 'b', 'c'].map((id) => `<${tag}="${id}"/>`).join('');
  const { topology } = imported(graphml(`${each('node id')}<hyperedge>${each('endpoint node')}</hyperedge>`));
  expect(membersOf(topology)).toEqual({ a_b_c: ['a', 'b', 'c'] });
});

test('containerlab: brief and extended links, with the names that the nodes have', () => {
  const { topology, file, notes } = imported(CONTAINERLAB);
  expect(membersOf(topology)).toEqual({ 'vEOS_r-2': ['vEOS', 'r-2'], vEOS_no: ['vEOS', 'no'] });
  expect(file).toMatchObject({
    name: 'lab-1',
    gateways: { vEOS: { position: [10, 20] }, 'r-2': { label: 'r.2' } },
  });
  expect(notes).toEqual([
    'in.txt: left out 2 links with no second node in the lab: "r.2 to host", "idle"',
    'in.txt: left out 1 node without an edge: "idle"',
  ]);
});

test('a host table gives real addresses and non-routing gateways', () => {
  const { file, notes } = imported(HOST_TABLE);
  expect(file.nets).toEqual({
    arpanet: { number: '10', type: 'arpanet', label: 'ARPANET' },
    'net-128-10': { number: '128.10' },
  });
  expect(file.gateways).toEqual({
    'a-gw-arpa': {
      label: 'A-GW.ARPA',
      protocol: 'static',
      nets: { arpanet: '10.0.0.77', 'net-128-10': '128.10.0.0' },
    },
    'b-gw': { label: 'B-GW', nets: { arpanet: '10.1.0.5' } },
  });
  expect(notes).toEqual([
    expect.stringMatching(/second address on one net: "A-GW.ARPA 128.10.0.9"/),
    expect.stringMatching(/1 net without a gateway: "MILNET"/),
    expect.stringMatching(/1 host$/),
  ]);
  expect(imported(HOST_TABLE, { allRouting: true }).text).not.toContain('static');
  expect(membersOf(imported(HOST_TABLE, { hosts: true }).topology)['b-gw-lan']).toEqual([
    'b-gw',
    'b-gw-host',
  ]);
});

test.each([
  ['NET : 26.0.0.0 : MILNET :', { 'net-10': 'arpanet', milnet: 'arpanet' }],
  ['NET : 10.0.0.0 : OFFICE :', {}],
])('with "%s", the nets with a type are %j', (entry, types) => {
  const { topology } = imported(`${entry}\nGATEWAY : 10.0.0.1, 26.0.0.1 : GW :\n`);
  const typed = [...topology.nets.values()].filter(({ type }) => type).map(({ name, type }) => [name, type]);
  expect(Object.fromEntries(typed)).toEqual(types);
});

const clab = (links) => `topology:\n  nodes: { r1: , r2: }\n  links:\n    - ${links}\n`;
const ALIASES = Array.from({ length: 9 }, (_, at) => `a${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`)}]`);

test.each([
  ['1:1: the file is empty', ' \n'],
  ['1:1: this is not GML, GraphML', 'digraph { a -> b }'],
  ['1:1: no edge joins two nodes', 'graph [ node [ id 1 ] ]'],
  ['2:1: not valid GML: the file ends before the "]" of this "node"', 'graph [\nnode [ id 1'],
  ['1:15: not valid GML: this string has no closing quote', 'graph [ label "a ]'],
  ['1:9: not valid GML: "label" has no value', 'graph [ label ]'],
  ['1:11: not valid GML: this "]" closes nothing', 'graph [ ] ]'],
  ['1:13: not valid GML: expected a key, found "5"', 'graph [ x 4 5 ]'],
  ['1:11: a second graph', 'graph [ ] graph [ ]'],
  ['1:9: this node has no "id"', 'graph [ node [ ] ]'],
  ['1:21: this node has a second, different "id"', 'graph [ node [ id 1 id 2 ] ]'],
  ['2:1: the node on line 1 has the id "1" too', 'graph [ node [ id 1 ]\nnode [ id 1 ] ]'],
  ['1:39: no node "9"', 'graph [ node [ id 1 ] edge [ source 1 target 9 ] ]'],
  ['1:199: nested more than 64 levels', `graph [${'a ['.repeat(100_000)}`],
  ['1:193: nested more than 64 levels', '<a>'.repeat(100_000)],
  ['1:2000001: the file has more than 500000 elements', `<a >${'<a/>'.repeat(500_000)}`],
  [
    '1:1: a DOCTYPE or entity declaration is refused',
    '<!DOCTYPE g [<!ENTITY x SYSTEM "other.txt">]><graphml>&x;</graphml>',
  ],
  ['3:11: not valid XML: "&x;" names no character', graphml('<node id="&x;"/>')],
  ['4:1: not valid XML: expected the closing tag of the <node> on line 3', graphml('<node id="a">')],
  ['2:1: not valid XML: the file ends before this element', '<graphml>\n<graph>'],
  ['3:23: not valid XML: No whitespace between', graphml('<node id="a/><node i="b"/>')],
  ['1:1: this XML is not GraphML: its root is "gexf"', '<gexf/>'],
  ['3:1: this <edge> has no "target"', graphml('<edge source="a"/>')],
  ['3:1: a <locator> points to another file', graphml('<locator href="other.graphml"/>')],
  [
    '3:11: the file declares the encoding "ISO-8859-2"',
    graphml('<node id="ł"/>').replace('UTF-8', 'ISO-8859-2'),
  ],
  ['4:26: no node "r22"; did you mean "r2"?', clab('endpoints: [r1:e1, r22:e1]')],
  ['4:18: a link has two endpoints, and this has 1', clab('endpoints: [r1:e1]')],
  ['4:19: expected "node:interface"', clab('endpoints: [r1, r2]')],
  ['4:7: a link needs "endpoints"', clab('ends: []')],
  ['1:1: this is already a catenet topology', 'nets: [n]\ngateways: { g: { nets: [n] } }'],
  [
    '9:18: the aliases up to here expand to more than 1000000 values',
    `topology:\na0: &a0 x\n${ALIASES.join('\n')}`,
  ],
  ['1:1: this host table has no GATEWAY entry', 'NET : 10.0.0.0 : A :'],
  [
    '2:1: no host table entry begins with "GATEWY"; did you mean "GATEWAY"?',
    'NET : 10.0.0.0 : A :\nGATEWY : 1',
  ],
  ['1:11: expected an address', 'GATEWAY : 10.0.0.256 : A :'],
  ['1:11: 224.0.0.1 is not of class A, B or C', 'GATEWAY : 224.0.0.1 : A :'],
  ['1:1: this entry does not end with a colon', 'GATEWAY : 10.0.0.1 : A ::: IP/GW,GW/DU'],
  [
    '2:11: the gateway on line 1 has the address 10.0.0.1 too',
    'GATEWAY : 10.0.0.1 : A :\nGATEWAY : 10.0.0.1 : B :',
  ],
])('refuses at %s', (message, text) => {
  expect(refusal(text)).toContain(`in.txt:${message}`);
});

test('a damaged file is imported, or refused with a line and column', () => {
  const sample = fc.constantFrom(YED_GML, YED_GRAPHML, CONTAINERLAB, HOST_TABLE);
  const junk = fc.string({ unit: fc.constantFrom(...'[]<>"&;:/#!?-\n a0'), maxLength: 3 });
  fc.assert(
    fc.property(sample, fc.noBias(fc.nat(9999)), fc.nat(12), junk, (text, spot, length, inserted) => {
      const at = spot % text.length;
      let problem;
      try {
        importTopology(text.slice(0, at) + inserted + text.slice(at + length), 'in.txt');
      } catch (error) {
        problem = error;
      }
      return !problem || (problem instanceof InputError && /^in\.txt:\d+:\d+: /.test(problem.message));
    }),
    { seed: 1, numRuns: 400 },
  );
});
