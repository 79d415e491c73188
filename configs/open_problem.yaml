# A chain on the 3-cube with five of the six monotonicities and no monotone rule, so that `auto`
# follows all states. See docs/open-problem.md.
model:
  type: matrix
  file: data/open_problem.csv
  order: data/open_problem_order.txt
samples: 100000
seed: 1
