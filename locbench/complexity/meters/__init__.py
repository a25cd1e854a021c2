"""The meters, which read steps, instructions, memory, ticks or seconds off one call.

Start at catalog.py, which lists them. workers.py has the processes that they run in.
"""
