# The Internet of 27 May 1983, eight months after RFC 823: 37 gateways and the 38 nets that they join.
#
# Made by `catenet import` from the DoD Internet Host Table of that day (SRI Network Information Center;
# format in RFC 810), as kept in https://github.com/ttkzw/hosts.txt. Names and addresses are the table's.
# Left out: hosts, nets without a gateway, and the second addresses of LL-GW (28.19.0.0) and RSRE-GATEWAY
# (25.13.0.0). A gateway marked GW/DUMB or GW/ALWAYS-UP is `static`; that reading is an inference.
name: internet-1983
# These are not history. They keep 37 containers, most of them neighbors on the ARPANET, light on two cores.
defaults:
  infinity: 8
  timers: { echo: 1s, retransmit: 1s, spacing: 250ms }
nets:
  bbn-pr-temp: {number: "1", label: BBN-PR-TEMP}
  sf-pr-1-temp: {number: "2", label: SF-PR-1-TEMP}
  bbn-rcc: {number: "3", label: BBN-RCC}
  satnet: {number: "4", label: SATNET}
  sf-pr-2-temp: {number: "6", label: SF-PR-2-TEMP}
  bbn-net: {number: "8", label: BBN-NET}
  bragg-pr-temp: {number: "9", label: BRAGG-PR-TEMP}
  arpanet: {number: "10", type: arpanet, label: ARPANET}
  uclnet-temp: {number: "11", label: UCLNET-TEMP}
  pdn: {number: "14", label: PDN}
  mit: {number: "18", label: MIT}
  edn: {number: "21", label: EDN}
  rsre-ppsn: {number: "25", label: RSRE-PPSN}
  wideband: {number: "28", label: WIDEBAND}
  ucl-tac-net: {number: "32", label: UCL-TAC-NET}
  rsre-null: {number: "35", label: RSRE-NULL}
  su-net-temp: {number: "36", label: SU-NET-TEMP}
  srinet-temp: {number: "39", label: SRINET-TEMP}
  c3-pr: {number: "45", label: C3-PR}
  sac-pr-temp: {number: "47", label: SAC-PR-TEMP}
  ndre-tiu: {number: "48", label: NDRE-TIU}
  ndre-ring: {number: "50", label: NDRE-RING}
  cmu-net: {number: "128.2", label: CMU-NET}
  dcnet: {number: "128.4", label: DCNET}
  fordnet: {number: "128.5", label: FORDNET}
  umdnet: {number: "128.8", label: UMDNET}
  isi-net: {number: "128.9", label: ISI-NET}
  purdue-cs: {number: "128.10", label: PURDUE-CS}
  bbn-cronus: {number: "128.11", label: BBN-CRONUS}
  brlnet: {number: "128.20", label: BRLNET}
  bbn-fibrenet: {number: 192.1.2, label: BBN-FIBRENET}
  wisc: {number: 192.5.2, label: WISC}
  cit-cs-net: {number: 192.5.7, label: CIT-CS-NET}
  washington: {number: 192.5.8, label: WASHINGTON}
  utah-net: {number: 192.5.12, label: UTAH-NET}
  brlnet1: {number: 192.5.21, label: BRLNET1}
  brlnet2: {number: 192.5.22, label: BRLNET2}
  brlnet5: {number: 192.5.25, label: BRLNET5}
gateways:
  bbn-pr-gateway:
    label: BBN-PR-GATEWAY
    nets: {bbn-pr-temp: 1.0.0.11, bbn-rcc: 3.0.0.62}
  bbn-fiber-gateway:
    label: BBN-FIBER-GATEWAY
    nets: {bbn-rcc: 3.3.0.14, bbn-fibrenet: 192.1.2.1}
  ntare-gateway:
    label: NTARE-GATEWAY
    nets: {satnet: 4.0.0.38, ndre-tiu: 48.0.0.4, ndre-ring: 50.0.0.4}
  ucl-gateway:
    label: UCL-GATEWAY
    nets: {satnet: 4.0.0.60, uclnet-temp: 11.3.0.42, ucl-tac-net: 32.3.0.42, rsre-null: 35.7.0.0}
  dfvlr-gateway:
    label: DFVLR-GATEWAY
    nets: {satnet: 4.0.0.76}
  utah-gateway:
    label: UTAH-GATEWAY
    protocol: static
    nets: {arpanet: 10.0.0.4, utah-net: 192.5.12.21}
  brl-gateway2:
    label: BRL-GATEWAY2
    protocol: static
    nets: {arpanet: 10.0.0.29, brlnet2: 192.5.22.2}
  bragg-gwy1:
    label: BRAGG-GWY1
    nets: {arpanet: 10.0.0.38, bragg-pr-temp: 9.0.0.11}
  mit-gw:
    label: MIT-GW
    protocol: static
    nets: {arpanet: 10.0.0.77, mit: 18.10.0.4}
  wisc-gateway:
    label: WISC-GATEWAY
    nets: {arpanet: 10.0.0.94, wisc: 192.5.2.6}
  stanford-gateway:
    label: STANFORD-GATEWAY
    protocol: static
    nets: {arpanet: 10.1.0.11, su-net-temp: 36.40.0.62}
  dcec-gateway:
    label: DCEC-GATEWAY
    nets: {arpanet: 10.1.0.20, edn: 21.0.0.2, satnet: 4.0.0.24}
  bbn-cgtwy:
    label: BBN-CGTWY
    nets: {arpanet: 10.1.0.49, bbn-cronus: 128.11.0.1, bbn-fibrenet: 192.1.2.3}
  sri-c3p0:
    label: SRI-C3P0
    nets: {arpanet: 10.1.0.51, sf-pr-2-temp: 6.0.0.11}
  cit-cs-gw:
    label: CIT-CS-GW
    protocol: static
    nets: {arpanet: 10.1.0.54, cit-cs-net: 192.5.7.2}
  bbn-ptip-gateway:
    label: BBN-PTIP-GATEWAY
    protocol: static
    nets: {arpanet: 10.2.0.5, bbn-rcc: 3.2.0.5}
  cmu-gateway:
    label: CMU-GATEWAY
    nets: {arpanet: 10.2.0.14, cmu-net: 128.2.254.36}
  css-gateway:
    label: CSS-GATEWAY
    nets: {arpanet: 10.2.0.25, satnet: 4.0.0.61}
  purdue-cs-gw:
    label: PURDUE-CS-GW
    nets: {arpanet: 10.2.0.37, purdue-cs: 128.10.0.3}
  srinet-gateway:
    label: SRINET-GATEWAY
    nets: {arpanet: 10.3.0.2, srinet-temp: 39.128.1.230}
  dcn-gateway:
    label: DCN-GATEWAY
    nets: {arpanet: 10.3.0.17, dcnet: 128.4.0.1, fordnet: 128.5.0.1, umdnet: 128.8.0.1}
  isi-psat-ig:
    label: ISI-PSAT-IG
    protocol: static
    nets: {arpanet: 10.3.0.22, wideband: 28.8.0.0}
  isi-gateway:
    label: ISI-GATEWAY
    nets: {arpanet: 10.3.0.27, isi-net: 128.9.0.81}
  brl-gateway:
    label: BRL-GATEWAY
    protocol: static
    nets: {arpanet: 10.3.0.29, brlnet1: 192.5.21.5, brlnet: 128.20.0.1, brlnet5: 192.5.25.2}
  sri-r2d2:
    label: SRI-R2D2
    nets: {arpanet: 10.3.0.51, sf-pr-1-temp: 2.0.0.11}
  bbn-net-gateway:
    label: BBN-NET-GATEWAY
    nets: {arpanet: 10.3.0.72, bbn-net: 8.3.0.8}
  sac-gateway:
    label: SAC-GATEWAY
    nets: {arpanet: 10.3.0.80, sac-pr-temp: 47.0.0.11}
  uw-vlsi-gw:
    label: UW-VLSI-GW
    nets: {arpanet: 10.3.0.91, washington: 192.5.8.5}
  ll-gw:
    label: LL-GW
    nets: {arpanet: 10.5.0.10, wideband: 28.18.0.0}
  dcec-psat-ig:
    label: DCEC-PSAT-IG
    protocol: static
    nets: {arpanet: 10.5.0.20, edn: 21.0.0.3, wideband: 28.10.0.0}
  clarksburg-ig:
    label: CLARKSBURG-IG
    protocol: static
    nets: {arpanet: 10.5.0.49, satnet: 4.0.0.30}
  sri-psat-ig:
    label: SRI-PSAT-IG
    protocol: static
    nets: {arpanet: 10.1.3.51, wideband: 28.11.0.0}
  c3-pr-gateway:
    label: C3-PR-GATEWAY
    nets: {arpanet: 10.3.4.51, c3-pr: 45.0.0.51}
  bbn-van-gw:
    label: BBN-VAN-GW
    nets: {pdn: 14.0.0.10}
  rsre-gateway:
    label: RSRE-GATEWAY
    nets: {rsre-ppsn: 25.6.0.0, rsre-null: 35.6.0.0}
  net-nta-ring:
    label: NET-NTA-RING
    nets: {ndre-ring: 50.0.0.0}
  csnet-purdue-gw:
    label: CSNET-PURDUE-GW
    protocol: static
    nets: {purdue-cs: 128.10.0.2, pdn: 14.0.0.1}
