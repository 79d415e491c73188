# The random-cluster model on a torus at its self-dual point, p = sqrt(q) / (1 + sqrt(q)), where
# about half the edges are open. q need not be whole.
model: {type: random_cluster, lattice: [32, 32], q: 2.25, p: 0.6}
samples: 2000
seed: 1
