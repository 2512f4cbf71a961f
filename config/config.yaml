# The default study: a small instance of every problem. config/README.md explains the keys.
results: results/default
time_limit: 15
threads: 1

instances:
  - path: instances/tankers-small
    scenarios:
      dearer fuel: [{scale: fuel_price, by: 1.3}]

  - name: split-cargo
    generate: {problem: split-cargo, seed: 1}
    scenarios:
      dearer fuel: [{scale: travel_cost, by: 1.3}]

  - name: full-cargo
    generate: {problem: full-cargo, seed: 1, horizon: 60}

  - path: instances/maulana-2019
    scenarios:
      without Vessel 1: [{remove_vessel: Vessel 1}]

  - path: instances/baltic-fuels
    time_limit: 30

  - name: time-windows
    generate: {problem: time-windows, seed: 1}

  - name: fixed-routes
    generate: {problem: fixed-routes, seed: 1}
    formulations: [slots, slots-reformulated]
    methods: [mip]
