# The Abilene backbone of February 2005 with today's routers: FRR, and BIRD in three cities. Each link is a /30, and its
# cost is the distance between its ends in kilometers.
#
# Made from Abilene.gml of the Internet Topology Zoo (S. Knight, H. X. Nguyen, N. Falkner, R. Bowden and
# M. Roughan, "The Internet Topology Zoo", IEEE JSAC 29(9), 2011), licensed CC BY 4.0
# (https://creativecommons.org/licenses/by/4.0/). Changed: names, nets, prefixes, costs and hosts added, all attributes but
# label and coordinates left out. A position is [longitude, latitude].
name: abilene-ospf
defaults: { router: frr, protocol: ospf }
nets:
  new-york_chicago: { prefix: 10.0.0.0/30, cost: 1146 }
  new-york_washington-dc: { prefix: 10.0.0.4/30, cost: 328 }
  chicago_indianapolis: { prefix: 10.0.0.8/30, cost: 263 }
  washington-dc_atlanta: { prefix: 10.0.0.12/30, cost: 872 }
  seattle_sunnyvale: { prefix: 10.0.0.16/30, cost: 1139 }
  seattle_denver: { prefix: 10.0.0.20/30, cost: 1641 }
  sunnyvale_los-angeles: { prefix: 10.0.0.24/30, cost: 503 }
  sunnyvale_denver: { prefix: 10.0.0.28/30, cost: 1504 }
  los-angeles_houston: { prefix: 10.0.0.32/30, cost: 2207 }
  denver_kansas-city: { prefix: 10.0.0.36/30, cost: 892 }
  kansas-city_houston: { prefix: 10.0.0.40/30, cost: 1042 }
  kansas-city_indianapolis: { prefix: 10.0.0.44/30, cost: 731 }
  houston_atlanta: { prefix: 10.0.0.48/30, cost: 1128 }
  atlanta_indianapolis: { prefix: 10.0.0.52/30, cost: 688 }
  east-campus: { prefix: 10.1.1.0/24 }
  west-campus: { prefix: 10.1.2.0/24 }
gateways:
  new-york:
    label: New York
    position: [-74.00597, 40.71427]
    nets: [new-york_chicago, new-york_washington-dc, east-campus]
  chicago:
    label: Chicago
    position: [-87.65005, 41.85003]
    router: bird
    nets: [new-york_chicago, chicago_indianapolis]
  washington-dc:
    label: Washington DC
    position: [-77.03637, 38.89511]
    nets: [new-york_washington-dc, washington-dc_atlanta]
  seattle:
    label: Seattle
    position: [-122.33207, 47.60621]
    nets: [seattle_sunnyvale, seattle_denver]
  sunnyvale:
    label: Sunnyvale
    position: [-122.03635, 37.36883]
    nets: [seattle_sunnyvale, sunnyvale_los-angeles, sunnyvale_denver, west-campus]
  los-angeles:
    label: Los Angeles
    position: [-118.24368, 34.05223]
    nets: [sunnyvale_los-angeles, los-angeles_houston]
  denver:
    label: Denver
    position: [-104.9847, 39.73915]
    router: bird
    nets: [seattle_denver, sunnyvale_denver, denver_kansas-city]
  kansas-city:
    label: Kansas City
    position: [-94.62746, 39.11417]
    nets: [denver_kansas-city, kansas-city_houston, kansas-city_indianapolis]
  houston:
    label: Houston
    position: [-95.36327, 29.76328]
    router: bird
    nets: [los-angeles_houston, kansas-city_houston, houston_atlanta]
  atlanta:
    label: Atlanta
    position: [-84.38798, 33.749]
    nets: [washington-dc_atlanta, houston_atlanta, atlanta_indianapolis]
  indianapolis:
    label: Indianapolis
    position: [-86.15804, 39.76838]
    nets: [chicago_indianapolis, kansas-city_indianapolis, atlanta_indianapolis]
hosts:
  east: { net: east-campus }
  west: { net: west-campus }
