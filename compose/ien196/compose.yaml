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
      context: ../..
      dockerfile: docker/Dockerfile
    pull_policy: never
    container_name: catenet-ien196.redis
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
      catenet.lab: ien196
      catenet.role: redis
    networks:
      access:
        ipv4_address: 198.18.229.18
      management:
        ipv4_address: 198.18.229.2
  g1:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ien196.g1
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: ien196
      catenet.role: gateway
      catenet.node: g1
    networks:
      management:
        ipv4_address: 198.18.229.4
      net.net26:
        ipv4_address: 198.18.229.66
      net.net10:
        ipv4_address: 198.18.229.58
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.229.4","node":{"kind":"gateway","name":"g1","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"net26","address":"26.0.0.1","mtu":1500,"stations":{"26.0.0.1":"g1","26.0.0.2":"g2","26.0.0.3":"g3","26.0.0.4":"g5"}},{"net":"net10","address":"10.0.0.1","mtu":1500,"stations":{"10.0.0.1":"g1","10.0.0.2":"g4","10.0.0.3":"g5"}}],"neighbors":["26.0.0.2","26.0.0.3","26.0.0.4","10.0.0.2","10.0.0.3"]},"underlay":{"26.0.0.1":"198.18.229.66","26.0.0.2":"198.18.229.67","26.0.0.3":"198.18.229.68","26.0.0.4":"198.18.229.69","10.0.0.1":"198.18.229.58","10.0.0.2":"198.18.229.59","10.0.0.3":"198.18.229.60"}}'
  g2:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ien196.g2
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: ien196
      catenet.role: gateway
      catenet.node: g2
    networks:
      management:
        ipv4_address: 198.18.229.5
      net.net1:
        ipv4_address: 198.18.229.26
      net.net26:
        ipv4_address: 198.18.229.67
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.229.5","node":{"kind":"gateway","name":"g2","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"net1","address":"1.0.0.1","mtu":1500,"stations":{"1.0.0.1":"g2"}},{"net":"net26","address":"26.0.0.2","mtu":1500,"stations":{"26.0.0.1":"g1","26.0.0.2":"g2","26.0.0.3":"g3","26.0.0.4":"g5"}}],"neighbors":["26.0.0.1","26.0.0.3","26.0.0.4"]},"underlay":{"1.0.0.1":"198.18.229.26","26.0.0.1":"198.18.229.66","26.0.0.2":"198.18.229.67","26.0.0.3":"198.18.229.68","26.0.0.4":"198.18.229.69"}}'
  g3:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ien196.g3
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: ien196
      catenet.role: gateway
      catenet.node: g3
    networks:
      management:
        ipv4_address: 198.18.229.6
      net.net26:
        ipv4_address: 198.18.229.68
      net.net2:
        ipv4_address: 198.18.229.34
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.229.6","node":{"kind":"gateway","name":"g3","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"net26","address":"26.0.0.3","mtu":1500,"stations":{"26.0.0.1":"g1","26.0.0.2":"g2","26.0.0.3":"g3","26.0.0.4":"g5"}},{"net":"net2","address":"2.0.0.1","mtu":1500,"stations":{"2.0.0.1":"g3","2.0.0.2":"g6"}}],"neighbors":["26.0.0.1","26.0.0.2","26.0.0.4","2.0.0.2"]},"underlay":{"26.0.0.1":"198.18.229.66","26.0.0.2":"198.18.229.67","26.0.0.3":"198.18.229.68","26.0.0.4":"198.18.229.69","2.0.0.1":"198.18.229.34","2.0.0.2":"198.18.229.35"}}'
  g4:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ien196.g4
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: ien196
      catenet.role: gateway
      catenet.node: g4
    networks:
      management:
        ipv4_address: 198.18.229.7
      net.net4:
        ipv4_address: 198.18.229.50
      net.net10:
        ipv4_address: 198.18.229.59
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.229.7","node":{"kind":"gateway","name":"g4","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"net4","address":"4.0.0.1","mtu":1500,"stations":{"4.0.0.1":"g4"}},{"net":"net10","address":"10.0.0.2","mtu":1500,"stations":{"10.0.0.1":"g1","10.0.0.2":"g4","10.0.0.3":"g5"}}],"neighbors":["10.0.0.1","10.0.0.3"]},"underlay":{"4.0.0.1":"198.18.229.50","10.0.0.1":"198.18.229.58","10.0.0.2":"198.18.229.59","10.0.0.3":"198.18.229.60"}}'
  g5:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ien196.g5
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: ien196
      catenet.role: gateway
      catenet.node: g5
    networks:
      management:
        ipv4_address: 198.18.229.8
      net.net26:
        ipv4_address: 198.18.229.69
      net.net10:
        ipv4_address: 198.18.229.60
      net.net3:
        ipv4_address: 198.18.229.42
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.229.8","node":{"kind":"gateway","name":"g5","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"net26","address":"26.0.0.4","mtu":1500,"stations":{"26.0.0.1":"g1","26.0.0.2":"g2","26.0.0.3":"g3","26.0.0.4":"g5"}},{"net":"net10","address":"10.0.0.3","mtu":1500,"stations":{"10.0.0.1":"g1","10.0.0.2":"g4","10.0.0.3":"g5"}},{"net":"net3","address":"3.0.0.1","mtu":1500,"stations":{"3.0.0.1":"g5"}}],"neighbors":["26.0.0.1","26.0.0.2","26.0.0.3","10.0.0.1","10.0.0.2"]},"underlay":{"26.0.0.1":"198.18.229.66","26.0.0.2":"198.18.229.67","26.0.0.3":"198.18.229.68","26.0.0.4":"198.18.229.69","10.0.0.1":"198.18.229.58","10.0.0.2":"198.18.229.59","10.0.0.3":"198.18.229.60","3.0.0.1":"198.18.229.42"}}'
  g6:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ien196.g6
    command:
      - node
      - /opt/catenet/node.js
    cap_add:
      - NET_ADMIN
    labels:
      catenet.lab: ien196
      catenet.role: gateway
      catenet.node: g6
    networks:
      management:
        ipv4_address: 198.18.229.9
      net.net2:
        ipv4_address: 198.18.229.35
      net.net27:
        ipv4_address: 198.18.229.74
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"node","seed":1,"management":"198.18.229.9","node":{"kind":"gateway","name":"g6","protocol":"ggp","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"interfaces":[{"net":"net2","address":"2.0.0.2","mtu":1500,"stations":{"2.0.0.1":"g3","2.0.0.2":"g6"}},{"net":"net27","address":"27.0.0.1","mtu":1500,"stations":{"27.0.0.1":"g6"}}],"neighbors":["2.0.0.1"]},"underlay":{"2.0.0.1":"198.18.229.34","2.0.0.2":"198.18.229.35","27.0.0.1":"198.18.229.74"}}'
  monitor:
    image: catenet:local
    pull_policy: never
    container_name: catenet-ien196.monitor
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
        - 198.18.229.2
        - catenet:ien196:monitor
        - catenet:ien196:counters:g1
        - catenet:ien196:counters:g2
        - catenet:ien196:counters:g3
        - catenet:ien196:counters:g4
        - catenet:ien196:counters:g5
        - catenet:ien196:counters:g6
      interval: "2s"
      retries: 30
      start_period: "24s"
    labels:
      catenet.lab: ien196
      catenet.role: monitor
    networks:
      management:
        ipv4_address: 198.18.229.3
    environment:
      CATENET_CONFIG: '{"format":1,"port":8230,"role":"monitor","lab":"ien196","topology":"ien196","redis":"redis://198.18.229.2:6379","management":"198.18.229.3","sampleIntervalMs":125,"nodes":{"198.18.229.4":"g1","198.18.229.5":"g2","198.18.229.6":"g3","198.18.229.7":"g4","198.18.229.8":"g5","198.18.229.9":"g6"},"names":{"nets":{"1.0.0.0":"net1","2.0.0.0":"net2","3.0.0.0":"net3","4.0.0.0":"net4","10.0.0.0":"net10","26.0.0.0":"net26","27.0.0.0":"net27"},"stations":{"1.0.0.1":"g2","2.0.0.1":"g3","2.0.0.2":"g6","3.0.0.1":"g5","4.0.0.1":"g4","10.0.0.1":"g1","10.0.0.2":"g4","10.0.0.3":"g5","26.0.0.1":"g1","26.0.0.2":"g2","26.0.0.3":"g3","26.0.0.4":"g5","27.0.0.1":"g6"}}}'
      CATENET_TOPOLOGY_0: '{"format":1,"name":"ien196","nets":[{"name":"net1","number":16777216,"prefixLength":8,"mtu":1500,"members":[["g2",16777217]]},{"name":"net2","number":33554432,"prefixLength":8,"mtu":1500,"members":[["g3",33554433],["g6",33554434]]},{"name":"net3","number":50331648,"prefixLength":8,"mtu":1500,"members":[["g5",50331649]]},{"name":"net4","number":67108864,"prefixLength":8,"mtu":1500,"members":[["g4",67108865]]},{"name":"net10","number":167772160,"prefixLength":8,"mtu":1500,"members":[["g1",167772161],["g4",167772162],["g5",167772163]]},{"name":"net26","number":436207616,"prefixLength":8,"mtu":1500,"members":[["g1",436207617],["g2",436207618],["g3",436207619],["g5",436207620]]},{"name":"net27","number":452984832,"prefixLength":8,"mtu":1500,"members":[["g6",452984833]]}],"nodes":[{"kind":"gateway","name":"g1","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"nets":["net26","net10"]},{"kind":"gateway","name":"g2","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"nets":["net1","net26"]},{"kind":"gateway","name":"g3","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"nets":["net26","net2"]},{"kind":"gateway","name":"g4","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"nets":["net4","net10"]},{"kind":"gateway","name":"g5","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"nets":["net26","net10","net3"]},{"kind":"gateway","name":"g6","protocol":"ggp","nonRouting":"redundant","infinity":127,"timers":{"echoMs":250,"retransmitMs":250,"spacingMs":20,"down":{"count":3,"of":4},"up":{"count":2,"of":4}},"system":1,"refuse":[],"reassembly":false,"xnet":false,"start":true,"nets":["net2","net27"]}]}'
networks:
  management:
    name: catenet-ien196.management
    internal: true
    ipam:
      config:
        - subnet: 198.18.229.0/28
    labels:
      catenet.lab: ien196
  access:
    name: catenet-ien196.access
    internal: false
    ipam:
      config:
        - subnet: 198.18.229.16/29
    labels:
      catenet.lab: ien196
  net.net1:
    name: catenet-ien196.net.net1
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.229.24/29
    labels:
      catenet.lab: ien196
  net.net2:
    name: catenet-ien196.net.net2
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.229.32/29
    labels:
      catenet.lab: ien196
  net.net3:
    name: catenet-ien196.net.net3
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.229.40/29
    labels:
      catenet.lab: ien196
  net.net4:
    name: catenet-ien196.net.net4
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.229.48/29
    labels:
      catenet.lab: ien196
  net.net10:
    name: catenet-ien196.net.net10
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.229.56/29
    labels:
      catenet.lab: ien196
  net.net26:
    name: catenet-ien196.net.net26
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.229.64/29
    labels:
      catenet.lab: ien196
  net.net27:
    name: catenet-ien196.net.net27
    internal: true
    driver_opts:
      com.docker.network.driver.mtu: "1528"
    ipam:
      config:
        - subnet: 198.18.229.72/29
    labels:
      catenet.lab: ien196
