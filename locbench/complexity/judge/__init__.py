"""The judge: from sizes, costs and a bound to tight, holds, refuted or inconclusive.

It measures nothing itself. Start at verdicts.py, which judges one row of costs. measurements.py judges a
total with its lines, series.py one meter's samples, and evidence.py several meters. orders.py names a growth.
"""
