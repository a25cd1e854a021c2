"""Advice on installing an optional library."""


def how_to_install(package: str, extra: str) -> str:
    """Return a sentence with the commands that install a package, alone or with the rest of its extra.

    locbench is on no package index, so the extra is named by a checkout's path. The quotes are double because
    cmd.exe knows no others.
    """
    return f'Run pip install "{package}", or pip install ".[{extra}]" in a checkout of locbench'
