"""The papers' own tables, figures and worked examples, rebuilt by public calls and set beside the print.

Each paper has a file that lists its `REPRODUCTIONS`. Start at thesis.py, and see comparison.py for the parts.
"""

from locbench.claims.reproductions.catalog import REPRODUCTIONS, reproduce

__all__ = ["REPRODUCTIONS", "reproduce"]
