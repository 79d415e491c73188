# A dispatcher sends each request to the shortest of six queues; two servers are older and slower.
# Now and then a batch job puts four requests on one server, which makes the network non-monotone.
# By Little's law the mean response time is `total` over `throughput`.
model:
  type: network
  queues:
    - {name: s1, capacity: 30}
    - {name: s2, capacity: 30}
    - {name: s3, capacity: 30}
    - {name: s4, capacity: 30}
    - {name: s5, capacity: 30}
    - {name: s6, capacity: 30}
  events:
    - {name: requests, rate: 4.4, to: [s1, s2, s3, s4, s5, s6], route: shortest}
    - {name: jobs, rate: 0.05, to: [s1, s2, s3, s4], route: shortest, batch: 4}
    - {rate: 1.0, from: s1}
    - {rate: 1.0, from: s2}
    - {rate: 1.0, from: s3}
    - {rate: 1.0, from: s4}
    - {rate: 0.6, from: s5}
    - {rate: 0.6, from: s6}
samples: 100000
seed: 1
