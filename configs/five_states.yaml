# The load on a server: a chain of five named states, with two rewards. See docs/estimation.md.
model:
  type: matrix
  file: data/five_states.csv
  rewards:
    cost: data/five_states_cost.csv
    overloaded: data/five_states_overloaded.csv
samples: 100000
seed: 1
