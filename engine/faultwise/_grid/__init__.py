"""The questions that are asked of a grid. Each starts from a `GridSituation`, so read `situation` first.

- `trips`: which breakers and fuses open.
- `switching`: the switching plan that restores supply, or frees a section for work.
- `fault_location`: where the fault lies that has tripped a switch.
- `reliability`: SAIFI, SAIDI and energy not supplied.
- `offers`: which switches to buy.

What protection does is in `_model.grid.protection`.
"""
