# Table 2 of Siswanto for test problem 3: two horizons under both limits on visits, and the same
# without windows. The instance has the paper's scenario 1: 3 visits to H1, and 2 to H2 and H3.
results: results/siswanto
paper: siswanto
time_limit: 120

instances:
  - path: instances/siswanto-tp3
    horizons: [10, 15]
    scenarios:
      3 visits:
        - {set: max_visits, to: 3}
      no windows:
        - {set: window_opens, to: 0}
        - {set: window_closes, to: 1}
      3 visits and no windows:
        - {set: max_visits, to: 3}
        - {set: window_opens, to: 0}
        - {set: window_closes, to: 1}
