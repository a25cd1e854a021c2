"""File formats: from bytes to tables and graphs, and back.

Start at loading.py, which picks the reader, and table.py, which holds what every reader returns.
"""
