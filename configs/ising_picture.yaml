# An Ising torus a little above its critical temperature: the picture in docs/plots.md.
model: {type: ising, lattice: [64, 64], boundary: periodic, beta: 0.4}
samples: 1000
seed: 1
timing: exact
