# An 8 x 8 omega switch: three stages of 2 x 2 elements with a buffer at each output. Traffic is
# uniform, so a packet takes either output of the next element at half the link's rate, and is
# dropped if that buffer is full. `loss_probability` is the share of packets dropped anywhere.
model:
  type: network
  queues:
    - {name: a0, capacity: 16}
    - {name: a1, capacity: 16}
    - {name: a2, capacity: 16}
    - {name: a3, capacity: 16}
    - {name: a4, capacity: 16}
    - {name: a5, capacity: 16}
    - {name: a6, capacity: 16}
    - {name: a7, capacity: 16}
    - {name: b0, capacity: 16}
    - {name: b1, capacity: 16}
    - {name: b2, capacity: 16}
    - {name: b3, capacity: 16}
    - {name: b4, capacity: 16}
    - {name: b5, capacity: 16}
    - {name: b6, capacity: 16}
    - {name: b7, capacity: 16}
    - {name: c0, capacity: 16}
    - {name: c1, capacity: 16}
    - {name: c2, capacity: 16}
    - {name: c3, capacity: 16}
    - {name: c4, capacity: 16}
    - {name: c5, capacity: 16}
    - {name: c6, capacity: 16}
    - {name: c7, capacity: 16}
  events:
    - {rate: 0.85, to: a0}
    - {rate: 0.85, to: a1}
    - {rate: 0.85, to: a2}
    - {rate: 0.85, to: a3}
    - {rate: 0.85, to: a4}
    - {rate: 0.85, to: a5}
    - {rate: 0.85, to: a6}
    - {rate: 0.85, to: a7}
    # The perfect shuffle: output i feeds outputs 2i and 2i + 1 of the next stage, modulo 8.
    - {rate: 0.5, from: a0, to: b0}
    - {rate: 0.5, from: a0, to: b1}
    - {rate: 0.5, from: a1, to: b2}
    - {rate: 0.5, from: a1, to: b3}
    - {rate: 0.5, from: a2, to: b4}
    - {rate: 0.5, from: a2, to: b5}
    - {rate: 0.5, from: a3, to: b6}
    - {rate: 0.5, from: a3, to: b7}
    - {rate: 0.5, from: a4, to: b0}
    - {rate: 0.5, from: a4, to: b1}
    - {rate: 0.5, from: a5, to: b2}
    - {rate: 0.5, from: a5, to: b3}
    - {rate: 0.5, from: a6, to: b4}
    - {rate: 0.5, from: a6, to: b5}
    - {rate: 0.5, from: a7, to: b6}
    - {rate: 0.5, from: a7, to: b7}
    - {rate: 0.5, from: b0, to: c0}
    - {rate: 0.5, from: b0, to: c1}
    - {rate: 0.5, from: b1, to: c2}
    - {rate: 0.5, from: b1, to: c3}
    - {rate: 0.5, from: b2, to: c4}
    - {rate: 0.5, from: b2, to: c5}
    - {rate: 0.5, from: b3, to: c6}
    - {rate: 0.5, from: b3, to: c7}
    - {rate: 0.5, from: b4, to: c0}
    - {rate: 0.5, from: b4, to: c1}
    - {rate: 0.5, from: b5, to: c2}
    - {rate: 0.5, from: b5, to: c3}
    - {rate: 0.5, from: b6, to: c4}
    - {rate: 0.5, from: b6, to: c5}
    - {rate: 0.5, from: b7, to: c6}
    - {rate: 0.5, from: b7, to: c7}
    - {rate: 1, from: c0}
    - {rate: 1, from: c1}
    - {rate: 1, from: c2}
    - {rate: 1, from: c3}
    - {rate: 1, from: c4}
    - {rate: 1, from: c5}
    - {rate: 1, from: c6}
    - {rate: 1, from: c7}
samples: 50000
seed: 1
