# A small chain from a table of transition probabilities: the 5 x 5 example of Fourneau et al.
# (2007). It is not monotone, so `auto` follows all five states.
# `coalex sample configs/data/chain.csv` does the same without a config or a reward.
model:
  type: matrix
  file: data/chain.csv
  rewards:
    cost: [0, 1, 2.5, 5, 20]   # one value for each state, here or in a file
samples: 1e6
seed: 1
