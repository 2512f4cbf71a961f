# The default study: a small instance of every problem. config/README.md explains the keys.
results: results/default
time_limit: 10
threads: 1

instances:
  - name: split-cargo
    generate: {problem: split-cargo, seed: 1, vessels: 2, discharging_ports: 2, horizon: 15}
    methods: [mip]
    scenarios:
      higher port fees: [{scale: port_fee, by: 2}]
  - name: full-cargo
    generate: {problem: full-cargo, seed: 1, vessels: 3, horizon: 30}
    methods: [mip]
