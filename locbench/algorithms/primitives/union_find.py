"""Disjoint sets of the numbers 0..n−1, kept as a list in which each points towards its set's leader."""


def leader(leaders: list[int], item: int) -> int:
    """The leader of the item's set; the path to it is halved. To join sets, point one leader at another."""
    while leaders[item] != item:
        leaders[item] = leaders[leaders[item]]
        item = leaders[item]
    return item
