# An impatient user: Fill's algorithm gives up on a replica after a window of 256 steps and draws it
# again. That adds no bias, since its running time says nothing of its sample.
model: {type: birth_death, size: 20, up: 0.25, down: 0.35}
method: fill
max_steps: 256
restart: true
samples: 10000
seed: 1
