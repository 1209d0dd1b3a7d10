"""`analyze`: the risk of each goal, and all that can be asked along with it.

Start with `command.py`, and then `goals.py`. Each further result, such as importance or cut sets, has a module of its
own. Start-up is most of a small analysis, so such a module is imported only when its result is asked for.
"""
