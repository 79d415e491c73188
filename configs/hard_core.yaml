# Random independent sets of a 32 x 32 torus. At fugacity 1 all are equally likely.
model: {type: hard_core, lattice: [32, 32], boundary: periodic, fugacity: 1}
samples: 10000
seed: 1
