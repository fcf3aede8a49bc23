title: "MinMax: size and power"
description: >-
  Pincheira's paper has no simulations and leaves the effect of poor models open. Here two families
  have normal losses with correlation 0.5 over 108 periods, his sample size. A "poor" model's mean
  loss is higher by one standard deviation. The bootstrap treats every model as if it were as good
  as the best, so poor benchmarks make MinMax reject too often and poor alternatives too rarely.

experiments:
  equal:
    for_each: {gain: [0, 0.1, 0.2, 0.3]}
    labels: {families: equal, gain: "{gain}"}
    <<: &losses
      kind: losses
      observations: 108
      correlation: 0.5
      bootstrap: stationary
      tests: [minmax]
      replications: {quick: 512, paper: 5000}
      draws: {quick: 199, paper: 999}
    # Five benchmarks, then five alternatives of which the last is better by `gain`.
    models: 10
    benchmarks: 5
    better: "{gain}"
  poor_benchmarks:
    <<: *losses
    for_each: {gain: [0, 0.1, 0.2, 0.3]}
    labels: {families: poor benchmarks, gain: "{gain}"}
    models: 20
    benchmarks: 15
    steps: [[5, 1], [15, -1]]
    better: "{gain}"
  poor_alternatives:
    <<: *losses
    for_each: {gain: [0, 0.1, 0.2, 0.3]}
    labels: {families: poor alternatives, gain: "{gain}"}
    models: 20
    benchmarks: 5
    steps: [[5, 1], [15, -1]]
    better: "{gain}"
  both_poor:
    <<: *losses
    for_each: {gain: [0, 0.1, 0.2, 0.3]}
    labels: {families: both, gain: "{gain}"}
    models: 30
    benchmarks: 15
    steps: [[5, 1], [25, -1]]
    better: "{gain}"

tables:
  size_and_power:
    title: Size and power at 10%
    caption: >-
      Rejection rates when one alternative's mean loss is lower by the gain shown, in standard
      deviations. With no gain the rate is the test's size.
    select: {quantity: rejection_rate}
    rows:
      - Five against five: {families: equal}
        Ten poor benchmarks added: {families: poor benchmarks}
        Ten poor alternatives added: {families: poor alternatives}
        Ten poor models added to each: {families: both}
      - {MinMax: {test: minmax}, Best against best: {test: best_pair}}
    columns: {No gain: {gain: 0}, "0.1": {gain: 0.1}, "0.2": {gain: 0.2}, "0.3": {gain: 0.3}}
