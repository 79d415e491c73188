# The batch queue of Fourneau et al. (2007), with room for 200 customers. A batch of 12 arrives
# only at an empty queue, so the chain is not monotone; `auto` follows an envelope. The mean queue
# length is 12.667.
#   Another size:   scripts/batch_queue.py 10000 --output big.mtx, then --set model.file=big.mtx
#   Its two bounds: --set model.bound=both
model:
  type: matrix
  file: data/batch_queue.mtx
samples: 1e5
seed: 1
