# The Ising model at its critical point, beta = log(1 + sqrt(2)) / 2, where the heat bath slows
# down and `auto` takes clusters. On this torus the mean energy is -1.423938.
model: {type: ising, lattice: [64, 64], boundary: periodic, beta: 0.44068679350977147}
samples: 1000
seed: 1
