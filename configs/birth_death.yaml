# A walk on 0 .. 99 with a drift downwards, which stays put rather than leave either end. Its
# stationary law is geometric with ratio up / down, and its mean is 9.
# `up` and `down` also take a list or a file, with a probability for each state.
model:
  type: birth_death
  size: 100
  up: 0.45
  down: 0.5
samples: 1e5
seed: 1
