# The Abilene backbone of February 2005: a gateway for each city, and a net for each OC-192 link.
#
# Made from Abilene.gml of the Internet Topology Zoo (S. Knight, H. X. Nguyen, N. Falkner, R. Bowden and
# M. Roughan, "The Internet Topology Zoo", IEEE JSAC 29(9), 2011), licensed CC BY 4.0
# (https://creativecommons.org/licenses/by/4.0/). Changed: names and nets added, all attributes but
# label and coordinates left out. A position is [longitude, latitude].
name: abilene
nets:
  - new-york_chicago
  - new-york_washington-dc
  - chicago_indianapolis
  - washington-dc_atlanta
  - seattle_sunnyvale
  - seattle_denver
  - sunnyvale_los-angeles
  - sunnyvale_denver
  - los-angeles_houston
  - denver_kansas-city
  - kansas-city_houston
  - kansas-city_indianapolis
  - houston_atlanta
  - atlanta_indianapolis
gateways:
  new-york:
    label: New York
    position: [-74.00597, 40.71427]
    nets: [new-york_chicago, new-york_washington-dc]
  chicago:
    label: Chicago
    position: [-87.65005, 41.85003]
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
    nets: [seattle_sunnyvale, sunnyvale_los-angeles, sunnyvale_denver]
  los-angeles:
    label: Los Angeles
    position: [-118.24368, 34.05223]
    nets: [sunnyvale_los-angeles, los-angeles_houston]
  denver:
    label: Denver
    position: [-104.9847, 39.73915]
    nets: [seattle_denver, sunnyvale_denver, denver_kansas-city]
  kansas-city:
    label: Kansas City
    position: [-94.62746, 39.11417]
    nets: [denver_kansas-city, kansas-city_houston, kansas-city_indianapolis]
  houston:
    label: Houston
    position: [-95.36327, 29.76328]
    nets: [los-angeles_houston, kansas-city_houston, houston_atlanta]
  atlanta:
    label: Atlanta
    position: [-84.38798, 33.749]
    nets: [washington-dc_atlanta, houston_atlanta, atlanta_indianapolis]
  indianapolis:
    label: Indianapolis
    position: [-86.15804, 39.76838]
    nets: [chicago_indianapolis, kansas-city_indianapolis, atlanta_indianapolis]
