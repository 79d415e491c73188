# A self-organising list of 100 items with geometric weights. From its best start FMMR needs about
# 100 steps a sample, where CFTP would need some 10^29.
model:
  type: move_to_front
  weights: {law: geometric, n: 100, parameter: 0.5}   # or a list, or a file
method: fmmr        # incremental, the default, is faster still
start: best
timing: exact       # the least window, whose mean is 99.607
samples: 10000
seed: 1
