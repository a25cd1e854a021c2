"""Running kernels: compiling and caching them, deadlines, threads, progress, and HiGHS.

Nothing here knows a location problem. Start at jit.py, and then stopping.py.
"""
