# What `make demo` runs: a small Ising torus, with each sample's exact coupling time.
model: {type: ising, lattice: [32, 32], boundary: periodic, beta: 0.35}
samples: 20000
seed: 1
timing: exact
store: observables
