"""Switching plans: which switches to operate, in which order, to isolate faults or work and restore the most load.

Start with `restore`, which goes through these steps:

1. `problem` says what may be operated, and what makes a step safe.
2. `search` finds the best end positions. The `methods` propose them, and `incumbent` checks them and keeps the best.
3. `order` puts the operations in a safe order.
4. `replay` fires the grid's rules on every step, as an independent check.
5. `power_flow` checks voltages and loadings with pandapower, if the user asks for that.
6. `wording` and `results` make what people read.
"""
