# Jiang and Grossmann's comparison of four formulations, on the six sizes of their Table 1.
# They print no data and average ten random instances of each size; this generates three.
results: results/jiang-grossmann
paper: jiang-grossmann
time_limit: 20
formulations: [slots, slots-reformulated, events, discrete]

instances:
  - name: problem-1-a
    generate: &size1
      {problem: fixed-routes, loading_ports: 1, discharging_ports: 2, vessels: 2, berths: 1, horizon: 60}
  - {name: problem-1-b, generate: {<<: *size1, seed: 1}}
  - {name: problem-1-c, generate: {<<: *size1, seed: 2}}

  - name: problem-2-a
    generate: &size2
      {problem: fixed-routes, loading_ports: 2, discharging_ports: 4, vessels: 3, berths: 1, horizon: 70}
  - {name: problem-2-b, generate: {<<: *size2, seed: 1}}
  - {name: problem-2-c, generate: {<<: *size2, seed: 2}}

  - name: problem-3-a
    generate: &size3
      {problem: fixed-routes, loading_ports: 4, discharging_ports: 2, vessels: 3, berths: 1, horizon: 70}
  - {name: problem-3-b, generate: {<<: *size3, seed: 1}}
  - {name: problem-3-c, generate: {<<: *size3, seed: 2}}

  - name: problem-4-a
    generate: &size4
      {problem: fixed-routes, loading_ports: 3, discharging_ports: 7, vessels: 6, berths: 1, horizon: 80}
    formulations: [slots, slots-reformulated]
  - {name: problem-4-b, generate: {<<: *size4, seed: 1}, formulations: [slots, slots-reformulated]}
  - {name: problem-4-c, generate: {<<: *size4, seed: 2}, formulations: [slots, slots-reformulated]}

  - name: problem-5-a
    generate: &size5
      {problem: fixed-routes, loading_ports: 2, discharging_ports: 4, vessels: 3, berths: 2, horizon: 70}
    formulations: [events, discrete]
  - {name: problem-5-b, generate: {<<: *size5, seed: 1}, formulations: [events, discrete]}
  - {name: problem-5-c, generate: {<<: *size5, seed: 2}, formulations: [events, discrete]}

  - name: problem-6-a
    generate: &size6
      {problem: fixed-routes, loading_ports: 4, discharging_ports: 2, vessels: 3, berths: 2, horizon: 70}
    formulations: [events, discrete]
  - {name: problem-6-b, generate: {<<: *size6, seed: 1}, formulations: [events, discrete]}
  - name: problem-6-c
    generate: {<<: *size6, seed: 2}
    formulations: [events, discrete]
    time_limit: 60  # `discrete` can be slow to find a first plan here.
