# How the coupling time of the symmetric random walk grows with its number of states.
#   coalex couple configs/walk_sweep.yaml
model: {type: birth_death, size: 16, up: 0.5, down: 0.5}
method: cftp-monotone
samples: 2000
seed: 1
sweep:
  model.size: [16, 32, 64, 128]
