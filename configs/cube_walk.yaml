# A lazy walk on the 20-cube, sampled by its strong stationary dual. The running time is the coupon
# collector's, and its tail is the walk's separation from the stationary law.
model: {type: cube_walk, dimension: 20, up: 1/40, down: 1/40}
method: ssd
samples: 10000
seed: 1
