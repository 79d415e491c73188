# The three-colour Potts model on a torus at its critical point, beta = log(1 + sqrt(3)).
model: {type: potts, lattice: [32, 32], q: 3, beta: 1.005052538742381}
samples: 1000
seed: 1
