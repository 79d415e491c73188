model:
  type: network
  queues: [&q {name: a, capacity: 2}, {<<: *q, name: "b"}]
samples: 1e3 # few
sweep:
  - |
    text
