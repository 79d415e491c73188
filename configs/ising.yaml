# The Ising model on a 64 x 64 torus, a little above the critical temperature.
#   mpirun -np 2 coalex sample configs/ising.yaml
model: {type: ising, lattice: [64, 64], boundary: periodic, beta: 0.4}
method: auto      # the heat bath here; clusters from the critical point on
samples: 20000
seed: 1
store: states     # 4 KB a sample; `observables` keeps only energy and magnetization
timing: window    # `exact` finds the least window that coalesces
