# multiproduct and time-windows at the size of a planner's month, on five generated instances each.
# Each solve ends as soon as it has a plan and a bound. Remove `gap` to use the whole time limit.
results: results/working-sizes
time_limit: 120
gap: 0.99

instances:
  - generate: &multi {problem: multiproduct, ports: 8, vessels: 4, products: 3, horizon: 30, seed: 1}
  - generate: {<<: *multi, seed: 2}
  - generate: {<<: *multi, seed: 3}
  - generate: {<<: *multi, seed: 4}
  - generate: {<<: *multi, seed: 5}
  - generate: &windows {problem: time-windows, ports: 6, vessels: 3, products: 2, horizon: 20, seed: 1}
  - generate: {<<: *windows, seed: 2}
  - generate: {<<: *windows, seed: 3}
  - generate: {<<: *windows, seed: 4}
  - generate: {<<: *windows, seed: 5}
