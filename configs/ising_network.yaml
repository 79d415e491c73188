# A small network with couplings of both signs and 0/1 spins, given that `rain` is on.
model:
  type: ising
  graph: data/signed_network.csv   # a weight matrix whose header names the sites
  spins: [0, 1]
  beta: 1
  field: [-1, 0.3, -1.5, -0.5, -1.2, -2]
  pinned: {rain: 1}
samples: 100000
seed: 1
