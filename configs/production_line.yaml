# A production line with blocking: a station whose next buffer is full waits. A tenth of the
# inspected parts go back for rework. `throughput` is the line's output, and `loss_orders` the
# share of orders that find the first buffer full.
model:
  type: network
  queues:
    - {name: cutting, capacity: 20}
    - {name: machining, capacity: 8, servers: 3}
    - {name: assembly, capacity: 6, servers: 2}
    - {name: inspection, capacity: 4}
    - {name: rework, capacity: 5}
  events:
    - {name: orders, rate: 1.0, to: cutting}
    - {rate: 1.3, from: cutting, to: machining, full: block}
    - {rate: 0.4, from: machining, to: assembly, full: block}   # for each busy machine
    - {rate: 0.65, from: assembly, to: inspection, full: block}
    - {rate: 1.35, from: inspection}                            # 90% of inspections at rate 1.5
    - {rate: 0.15, from: inspection, to: rework, name: rejects} # scrapped if rework is full
    - {rate: 0.3, from: rework, to: assembly, full: block}
samples: 100000
seed: 1
