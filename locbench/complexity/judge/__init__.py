"""The judge: from sizes, costs and a bound to tight, holds, refuted or inconclusive.

It measures nothing itself. Start at verdicts.py, which judges one series; measurements.py judges a whole run.
"""
