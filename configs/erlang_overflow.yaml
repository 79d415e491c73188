# Two groups of direct trunks overflow to one shared group. Overflow traffic is burstier than
# Poisson, so Erlang's formula understates the blocking: see `loss_east` and `loss_west`.
# Time is in mean holding times, so an arrival rate is a load in erlangs.
model:
  type: network
  queues:
    - {name: east_trunks, capacity: 30, servers: 30}
    - {name: west_trunks, capacity: 20, servers: 20}
    - {name: shared, capacity: 12, servers: 12}
  events:
    - {name: east, rate: 29, to: [east_trunks, shared]}   # the first group with a free trunk
    - {name: west, rate: 20, to: [west_trunks, shared]}
    - {rate: 1, from: east_trunks}
    - {rate: 1, from: west_trunks}
    - {rate: 1, from: shared}
samples: 200000
seed: 1
