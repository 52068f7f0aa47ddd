# Written by "catenet compose": change the topology, not this file.
# "docker compose up" builds the image if it is missing. After an upgrade of catenet, add --build.
# Redis listens on 127.0.0.1, at the port in CATENET_REDIS_PORT (default 6379).
# If that port is taken, choose another: CATENET_REDIS_PORT=6380 docker compose up
# If the subnets below are taken ("Pool overlaps"), "catenet doctor TOPOLOGY" names what holds them.
# To move them, set CATENET_SUBNETS to a free range and write this file again.
services:
  redis:
    image: catenet:local
    build:
      context: "."
      dockerfile: docker/Dockerfile
    pull_policy: never
    container_name: catenet-diamond.redis
    command:
      - redis-server
      - --save
      - ""
      - --protected-mode
      - "no"
      - --loglevel
      - warning
    ports:
      - 127.0.0.1:${CATENET_REDIS_PORT:-6379}:6379
    healthcheck:
      test:
        - CMD
        - redis-cli
        - ping
      interval: "2s"
      retries: 30
    labels:
      catenet.lab: diamond
      catenet.role: redis
    networks:
      access:
        ipv4_address: 198.18.129.18
      management:
        ipv4_address: 198.18.129.2
  g1:
    image: catenet:local
    pull_policy: never
    container_name: catenet-diamond.g1
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: diamond
      catenet.role: gateway
      catenet.node: g1
    networks:
      management:
        ipv4_address: 198.18.129.4
      net.west:
        ipv4_address: 198.18.129.26
      net.north:
        ipv4_address: 198.18.129.34
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.129.4","node":{"kind":"gateway","name":"g1","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"west","address":"10.0.0.1","mtu":1500,"stations":{"10.0.0.1":"g1","10.0.0.2":"g3","10.0.0.3":"h1"}},{"net":"north","address":"128.10.0.1","mtu":1500,"stations":{"128.10.0.1":"g1","128.10.0.7":"g2"}}],"neighbors":["10.0.0.2","128.10.0.7"]},"underlay":{"10.0.0.1":"198.18.129.26","10.0.0.2":"198.18.129.27","10.0.0.3":"198.18.129.28","128.10.0.1":"198.18.129.34","128.10.0.7":"198.18.129.35"}}'
  g2:
    image: catenet:local
    pull_policy: never
    container_name: catenet-diamond.g2
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: diamond
      catenet.role: gateway
      catenet.node: g2
    networks:
      management:
        ipv4_address: 198.18.129.5
      net.north:
        ipv4_address: 198.18.129.35
      net.east:
        ipv4_address: 198.18.129.50
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.129.5","node":{"kind":"gateway","name":"g2","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"north","address":"128.10.0.7","mtu":1500,"stations":{"128.10.0.1":"g1","128.10.0.7":"g2"}},{"net":"east","address":"192.5.2.1","mtu":1500,"stations":{"192.5.2.1":"g2","192.5.2.2":"g4","192.5.2.3":"h2"}}],"neighbors":["128.10.0.1","192.5.2.2"]},"underlay":{"128.10.0.1":"198.18.129.34","128.10.0.7":"198.18.129.35","192.5.2.1":"198.18.129.50","192.5.2.2":"198.18.129.51","192.5.2.3":"198.18.129.52"}}'
  g3:
    image: catenet:local
    pull_policy: never
    container_name: catenet-diamond.g3
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: diamond
      catenet.role: gateway
      catenet.node: g3
    networks:
      management:
        ipv4_address: 198.18.129.6
      net.west:
        ipv4_address: 198.18.129.27
      net.south:
        ipv4_address: 198.18.129.42
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.129.6","node":{"kind":"gateway","name":"g3","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"west","address":"10.0.0.2","mtu":1500,"stations":{"10.0.0.1":"g1","10.0.0.2":"g3","10.0.0.3":"h1"}},{"net":"south","address":"1.0.0.1","mtu":1500,"stations":{"1.0.0.1":"g3","1.0.0.2":"g4"}}],"neighbors":["10.0.0.1","1.0.0.2"]},"underlay":{"10.0.0.1":"198.18.129.26","10.0.0.2":"198.18.129.27","10.0.0.3":"198.18.129.28","1.0.0.1":"198.18.129.42","1.0.0.2":"198.18.129.43"}}'
  g4:
    image: catenet:local
    pull_policy: never
    container_name: catenet-diamond.g4
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: diamond
      catenet.role: gateway
      catenet.node: g4
    networks:
      management:
        ipv4_address: 198.18.129.7
      net.south:
        ipv4_address: 198.18.129.43
      net.east:
        ipv4_address: 198.18.129.51
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.129.7","node":{"kind":"gateway","name":"g4","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"south","address":"1.0.0.2","mtu":1500,"stations":{"1.0.0.1":"g3","1.0.0.2":"g4"}},{"net":"east","address":"192.5.2.2","mtu":1500,"stations":{"192.5.2.1":"g2","192.5.2.2":"g4","192.5.2.3":"h2"}}],"neighbors":["1.0.0.1","192.5.2.1"]},"underlay":{"1.0.0.1":"198.18.129.42","1.0.0.2":"198.18.129.43","192.5.2.1":"198.18.129.50","192.5.2.2":"198.18.129.51","192.5.2.3":"198.18.129.52"}}'
  h1:
    image: catenet:local
    pull_policy: never
    container_name: catenet-diamond.h1
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: diamond
      catenet.role: host
      catenet.node: h1
    networks:
      management:
        ipv4_address: 198.18.129.8
      net.west:
        ipv4_address: 198.18.129.28
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.129.8","node":{"kind":"host","name":"h1","timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"west","address":"10.0.0.3","mtu":1500,"stations":{"10.0.0.1":"g1","10.0.0.2":"g3","10.0.0.3":"h1"}}],"gateways":["10.0.0.1","10.0.0.2"]},"underlay":{"10.0.0.1":"198.18.129.26","10.0.0.2":"198.18.129.27","10.0.0.3":"198.18.129.28"}}'
  h2:
    image: catenet:local
    pull_policy: never
    container_name: catenet-diamond.h2
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: diamond
      catenet.role: host
      catenet.node: h2
    networks:
      management:
        ipv4_address: 198.18.129.9
      net.east:
        ipv4_address: 198.18.129.52
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.129.9","node":{"kind":"host","name":"h2","timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"east","address":"192.5.2.3","mtu":1500,"stations":{"192.5.2.1":"g2","192.5.2.2":"g4","192.5.2.3":"h2"}}],"gateways":["192.5.2.1","192.5.2.2"]},"underlay":{"192.5.2.1":"198.18.129.50","192.5.2.2":"198.18.129.51","192.5.2.3":"198.18.129.52"}}'
  monitor:
    image: catenet:local
    pull_policy: never
    container_name: catenet-diamond.monitor
    command:
      - node
      - /opt/catenet/node.js
    depends_on:
      - redis
    healthcheck:
      test:
        - CMD
        - sh
        - -c
        - |-
          redis=$$1; shift
          if [ -e /dev/shm/ready ]; then set -- "$$1"; fi
          found=$$(redis-cli -h "$$redis" exists "$$@")
          echo "Redis has $${found:-0} of $$# keys"
          [ "$$found" = $$# ] && : >/dev/shm/ready
        - sh
        - 198.18.129.2
        - catenet:diamond:monitor
        - catenet:diamond:counters:g1
        - catenet:diamond:counters:g2
        - catenet:diamond:counters:g3
        - catenet:diamond:counters:g4
        - catenet:diamond:counters:h1
        - catenet:diamond:counters:h2
      interval: "2s"
      retries: 30
      start_period: "24s"
    labels:
      catenet.lab: diamond
      catenet.role: monitor
    networks:
      management:
        ipv4_address: 198.18.129.3
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"monitor","lab":"diamond","topology":"diamond","redis":"redis://198.18.129.2:6379","management":"198.18.129.3","sampleIntervalMs":125,"nodes":{"198.18.129.4":"g1","198.18.129.5":"g2","198.18.129.6":"g3","198.18.129.7":"g4","198.18.129.8":"h1","198.18.129.9":"h2"},"names":{"nets":{"10.0.0.0":"west","128.10.0.0":"north","1.0.0.0":"south","192.5.2.0":"east"},"stations":{"10.0.0.1":"g1","10.0.0.2":"g3","10.0.0.3":"h1","128.10.0.1":"g1","128.10.0.7":"g2","1.0.0.1":"g3","1.0.0.2":"g4","192.5.2.1":"g2","192.5.2.2":"g4","192.5.2.3":"h2"}}}'
      CATENET_TOPOLOGY_0: '{"format":1,"name":"diamond","nets":[{"name":"west","number":167772160,"prefixLength":8,"mtu":1500,"members":[["g1",167772161],["g3",167772162],["h1",167772163]]},{"name":"north","number":2148139008,"prefixLength":16,"mtu":1500,"members":[["g1",2148139009],["g2",2148139015]]},{"name":"south","number":16777216,"prefixLength":8,"mtu":1500,"members":[["g3",16777217],["g4",16777218]]},{"name":"east","number":3221553664,"prefixLength":24,"mtu":1500,"members":[["g2",3221553665],["g4",3221553666],["h2",3221553667]]}],"nodes":[{"kind":"gateway","name":"g1","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"nets":["west","north"]},{"kind":"gateway","name":"g2","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"nets":["north","east"]},{"kind":"gateway","name":"g3","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"nets":["west","south"]},{"kind":"gateway","name":"g4","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"nets":["south","east"]},{"kind":"host","name":"h1","timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"start":true,"nets":["west"]},{"kind":"host","name":"h2","timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"start":true,"nets":["east"]}]}'
networks:
  management:
    name: catenet-diamond.management
    internal: true
    ipam:
      config:
        - subnet: 198.18.129.0/28
    labels:
      catenet.lab: diamond
  access:
    name: catenet-diamond.access
    internal: false
    ipam:
      config:
        - subnet: 198.18.129.16/29
    labels:
      catenet.lab: diamond
  net.west:
    name: catenet-diamond.net.west
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.129.24/29
    labels:
      catenet.lab: diamond
  net.north:
    name: catenet-diamond.net.north
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.129.32/29
    labels:
      catenet.lab: diamond
  net.south:
    name: catenet-diamond.net.south
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.129.40/29
    labels:
      catenet.lab: diamond
  net.east:
    name: catenet-diamond.net.east
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.129.48/29
    labels:
      catenet.lab: diamond
