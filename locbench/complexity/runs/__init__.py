"""The measuring engine, and the runs of `locbench verify` over it.

Start at study.py, which measures one workload and chooses its meters. A `Subject` is what is measured, and a
`Bench` takes its readings in workers. sampling.py adds seeds until a verdict settles, and ladder.py chooses
sizes where none are given. hunting.py then searches for a worse input. verification.py does all this for a
claim, and schedule.py for a whole run.
"""
