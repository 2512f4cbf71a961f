# The example of Maulana, Hanum and Bakhtiar: 4 vessels, 8 ports, 2 products and 5 days.
results: results/maulana
paper: maulana
time_limit: 60

instances:
  - path: instances/maulana-2019
