# What every client's loop does: Go's Optimize, Python's optimize, R's ll_optimize and "leadline run".
# internal/scenario explains the keys, and has the stock that all these studies search.
#
# On that stock the catch peaks at x = 7 and the risk is x / 100, so x = 5 is the best safe cell. The
# default study hands out all of its nine cells in one round.

- name: every cell gets the same seed, and one is repeated
  searches:
    - {best: x=5, seeds: 1, repeats: 1}

- name: a run fails
  searches:
    - events: [{at: x=5, does: fail}]
      best: x=4
      set_aside: [x=5]
      runs_at: {x=5: 1}
      shows_once: [the stock collapsed]

- name: one error in several cells is shown once, with a count
  searches:
    - events: [{at: x=1, does: fail}, {at: x=2, does: fail}, {at: x=9, does: fail}]
      best: x=5
      set_aside: [x=1, x=2, x=9]
      shows_once: [the stock collapsed, 3 (runs failed|times so far)]

- name: a run is interrupted
  searches:
    - events: [{at: x=5, does: interrupt, times: 2}, {at: x=8, does: interrupt}]
      best: x=5
      set_aside: [x=8]
      runs_at: {x=8: 3}

- name: a run returns too little
  searches:
    - events: [{at: x=5, does: misname}, {at: x=4, does: nan}]
      best: x=3
      set_aside: [x=4, x=5]
      runs_at: {x=4: 1, x=5: 1}
      shows_once: ["risk.{1,2} is missing.*catch.*rsik"]

- name: a simulator that never works spoils no cell
  searches:
    - {events: [{does: fail}], stops: broken, runs: 8, stored: 0}
    - {best: x=5}

- name: a simulator that breaks near the end spoils no cell
  searches:
    - {events: [{after: 4, does: fail}], stops: broken, stored: 4}
    - {best: x=5}

- name: the repeat of a cell fails
  searches:
    - {events: [{after: 9, does: fail, times: 1}], best: x=5, stored: 9}

- name: a run outlives its lease
  searches:
    - events: [{at: x=5, does: outlive, times: 1}]
      best: x=5
      repeats: 1

- name: a run outlives its lease, and another worker is quicker
  searches:
    - events: [{at: x=5, does: lose, times: 1}]
      best: x=5

- name: a run fails where another worker was quicker
  searches:
    - events: [{at: x=5, does: lose, times: 1}, {at: x=5, does: fail, times: 1}]
      best: x=5

- name: the server restarts
  searches:
    - events: [{after: 2, does: restart, times: 1}]
      best: x=5
      repeats: 1

- name: a simulator changes where it cannot be seen
  searches:
    - {best: x=5}
    - {check: true, best: x=5, runs: 1, stored: 0}
    - {check: true, events: [{does: double}], stops: changed, runs: 1, stored: 0, warnings: [simulator_changed]}
    - {keep_results: true, events: [{does: double}], best: x=5, runs: 0, warnings: [mixed_simulators]}

- name: a simulator ignores its seed
  searches:
    - {events: [{does: scatter}], best: x=5, warnings: [not_repeatable]}

- name: the best cell is at the end of a range
  study: {parameters: [{name: x, min: 1, max: 4, step: 1}]}
  searches:
    - {best: x=4, warnings: [edge_of_range]}

- name: labels, integers, a log scale and a condition
  study:
    parameters:
      - {name: rule, labels: ["on", "TRUE", "a b"]}
      - {name: x, min: 1, max: 9, integer: true}
      - {name: gain, values: [0.001, 1, 1000], scale: SCALE_LOG}
    conditions: [x + gain <= 100]
    for_each: [rule]
  searches:
    - best: rule=TRUE x=5 gain=1
      answers: [rule=on x=5 gain=1, rule=TRUE x=5 gain=1, rule=a b x=5 gain=1]
      runs_at: {gain=1000: 0}

- name: a variant that always fails holds up no other
  study:
    parameters: [{name: rule, labels: ["on", "TRUE"]}, {name: x, min: 1, max: 9, step: 1}]
    for_each: [rule]
  searches:
    - events: [{at: rule=TRUE, does: fail}]
      not_known: true
      best: rule=on x=5
      answers: [rule=on x=5, ""]
      set_aside_only_at: rule=TRUE
      warnings: [never_worked]
    - events: [{at: rule=TRUE, does: fail}]
      not_known: true
      best: rule=on x=5
      answers: [rule=on x=5, ""]
      set_aside_only_at: rule=TRUE
      runs: 1
    - {best: rule=TRUE x=5, answers: [rule=on x=5, rule=TRUE x=5]}

- name: a change to one variant is seen
  study:
    parameters: [{name: rule, labels: ["on", "TRUE"]}, {name: x, min: 1, max: 9, step: 1}]
    for_each: [rule]
  searches:
    - {best: rule=TRUE x=5, answers: [rule=on x=5, rule=TRUE x=5]}
    - {check: true, events: [{at: rule=on, does: double}], stops: changed, stored: 0}
    - {check: true, events: [{at: rule=TRUE, does: fail}], stops: broken, stored: 0}

- name: the simulator fails in a region
  searches:
    - events: [{at: x=3, does: fail}, {at: x=4, does: fail}, {at: x=5, does: fail}]
      best: x=2
      set_aside: [x=3, x=4, x=5]
      warnings: [failing_region]
    - {check: true, best: x=5, stored: 3}

- name: several models and a trade-off
  study:
    parameters: [{name: model, labels: [base, poor]}, {name: x, min: 1, max: 9, step: 1}]
    across: {parameter: model}
    trade_off: {metric: iav, limits: [0.25, 0.35, 0.85]}
  searches:
    - {best: x=4, answers: [x=2, x=3, x=4]}
    - {check: true, best: x=4, answers: [x=2, x=3, x=4], runs: 6, stored: 0}

- name: failures in a row under one model do not pass for a broken simulator
  study:
    parameters: [{name: model, labels: [base, poor]}, {name: x, min: 1, max: 9, step: 0.5}]
    across: {parameter: model}
  searches:
    - events: [{at: model=poor, does: fail}]
      not_known: true
      set_aside_only_at: model=poor
      warnings: [never_worked]
    - {best: x=4}

- name: short runs
  study:
    parameters: [{name: x, min: 1, max: 9, step: 0.25}]
    iterations: {full: 1000, min: 50}
  searches:
    - {best: x=5, short: true}
    - {check: true, best: x=5, runs: 1, stored: 0}

- name: a simulator whose full runs fail spoils no cell
  study:
    parameters: [{name: x, min: 1, max: 9, step: 0.25}]
    iterations: {full: 1000, min: 50}
  searches:
    - {events: [{at: iterations=1000, does: fail}], stops: broken}
    - {best: x=5}
