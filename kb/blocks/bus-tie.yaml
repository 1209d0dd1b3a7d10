# Two bus sections and the normally open breaker that lets either feed carry both.
# Inputs:  feed_a_lost, feed_b_lost
# Outputs: a_lost, b_lost
# Figures: US Army TM 5-698-1 (2003), table 4-2.
faultwise: 1
title: Two bus sections with a tie
events:
  feed_a_lost: {label: loss of feed A, state: false}
  feed_b_lost: {label: loss of feed B, state: false}
  bus_a:   {label: section A, failure_rate: 0.00949 /year, mttr: 7.29 h}
  bus_b:   {label: section B, failure_rate: 0.00949 /year, mttr: 7.29 h}
  breaker: {label: tie breaker, failure_rate: 0.00553 /year, mttr: 2 h}
rules:
  - {if: bus_a or (feed_a_lost and (breaker or bus_b or feed_b_lost)), then: a_lost, label: section A is dead}
  - {if: bus_b or (feed_b_lost and (breaker or bus_a or feed_a_lost)), then: b_lost, label: section B is dead}
