"""Known problems as tables whose columns are renamed, reordered and added to, and whose rows are shuffled.

Each maker takes a random generator. It returns the text of the file, and what should be read.
"""

import numpy as np
import pandas as pd

UNKNOWN = ["Zeit", "lieu", "Kunde", "val", "alpha", "Lager", "qq", "tract", "school", "amt", "LSOA", "wert"]
TOWNS = ["Ash", "Beech", "Cedar", "Derby", "Ely", "Fife", "Goole", "Hull", "Ilkley", "Jarrow", "Kew", "Leeds"]
PORTS = ["Aden", "Brest", "Cork", "Dover", "Emden", "Faro"]


def pick(rng, options):
    return options[rng.integers(len(options))]


def namer(rng):
    """Gives one of a role's usual names, or a name that no list has."""
    unknown = iter(rng.permutation(UNKNOWN).tolist())
    return lambda *usual: pick(rng, usual) if usual and rng.random() < 0.6 else next(unknown)


def labels(rng, count, words, stem):
    first = pick(rng, [1, 101, 5001]) + 400 * (words is TOWNS) * rng.integers(2)
    return pick(
        rng,
        [
            words[:count],
            [f"{stem} {k + 1}" for k in range(count)],
            [f"{words[0][0]}{k:02}" for k in range(count)],
            [str(first + k) for k in range(count)],
        ],
    )


def numbers(rng, *shape):
    return rng.uniform(5, 90, shape).round(pick(rng, [0, 2]))


def written(rng, frame, *, reorder=True, counter=True):
    if reorder and rng.random() < 0.5:
        frame = frame[rng.permutation(frame.columns)]
    if rng.random() < 0.5:
        frame = frame.iloc[rng.permutation(len(frame))]
    if counter and rng.random() < 0.3:
        frame = frame.copy()
        frame.insert(0, pick(rng, ["", "OBJECTID", "Obs", "lfd"]), range(1, len(frame) + 1))
    return frame.to_csv(index=False, float_format="%.10g")


def cost_problem(rng):
    """Sites are no more than the customers. A table that says nothing else can show no more than that."""
    count = rng.integers(2, 6)
    sites, customers = labels(rng, count, PORTS, "Site"), labels(rng, rng.integers(count, 12), TOWNS, "Area")
    costs = numbers(rng, len(sites), len(customers))
    return sites, customers, costs, costs_by_pair(sites, customers, costs)


def costs_by_pair(sites, customers, costs):
    return {(s, c): costs[i, j] for i, s in enumerate(sites) for j, c in enumerate(customers)}


def long_table(rng):
    (sites, customers, costs, truth), name = cost_problem(rng), namer(rng)
    i, j = np.divmod(np.arange(costs.size), len(customers))
    columns = {
        name("site", "depot_id", "facility"): np.array(sites)[i],
        name("customer", "demand_id", "client"): np.array(customers)[j],
        name("distance", "minutes", "travel_time"): costs.ravel(),
    }
    extras = [numbers(rng, len(sites))[i], numbers(rng, len(customers))[j], numbers(rng, costs.size), "car"]
    columns |= {name(): extra for extra in extras if rng.random() < 0.25}
    return written(rng, pd.DataFrame(columns)), truth


def wide_table(rng):
    (sites, customers, costs, truth), name = cost_problem(rng), namer(rng)
    frame, corner = pd.DataFrame(costs, sites, customers), name("site", "depot", "")
    if rng.random() < 0.5:
        frame, corner = frame.T, name("customer", "zone", "")
    frame = frame[rng.permutation(frame.columns)] if rng.random() < 0.3 else frame
    extras = {"remarks": "checked", "rent": 5000 + numbers(rng, len(frame)), "Total": frame.sum(axis=1)}
    frame = frame.assign(**{key: extra for key, extra in extras.items() if rng.random() < 0.15})
    return written(rng, frame.rename_axis(corner).reset_index(), reorder=False, counter=False), truth


def edge_list(rng):
    size, name = rng.integers(5, 12), namer(rng)
    nodes, heads = np.array(labels(rng, size, TOWNS, "Bus")), np.arange(1, size)
    tails, lengths = rng.integers(heads), numbers(rng, size - 1)
    ends = pick(rng, [("from", "to"), ("start_node", "end_node"), ("von", "nach"), ("child", "parent")])
    columns = {ends[0]: nodes[tails], ends[1]: nodes[heads], name("length", "distance", "km"): lengths}
    extras = [numbers(rng, size - 1), [f"Road {k // 2}" for k in heads]]
    columns |= {name(): extra for extra in extras if rng.random() < 0.3}
    return written(rng, pd.DataFrame(columns)), edges_by_ends(nodes[tails], nodes[heads], lengths)


def edges_by_ends(tails, heads, lengths):
    return sorted(
        (*sorted([str(u), str(v)]), length) for u, v, length in zip(tails, heads, lengths, strict=True)
    )


def point_table(rng):
    size, name = rng.integers(5, 12), namer(rng)
    points = numbers(rng, size, 2)
    axes = pick(rng, [("x", "y"), ("Easting", "Northing"), ("stop_x", "stop_y"), ("Rechts", "Hoch")])
    columns = {
        name("id", "name", "store"): labels(rng, size, TOWNS, "Shop"),
        **dict(zip(axes, points.T, strict=True)),
    }
    columns |= {name("population"): numbers(rng, size)} if rng.random() < 0.5 else {}
    return written(rng, pd.DataFrame(columns)), unordered(points)


def unordered(points):
    """The points, whatever the order of their rows and of their axes."""
    return min(sorted(points.tolist()), sorted(points[:, ::-1].tolist()))


def customer_table(rng, customers):
    """The text of a table of weights, and each customer's. Its other columns count the rows, or are noise."""
    name, weights = namer(rng), rng.integers(100, 900, len(customers))
    columns = {name("id", "customer", "NAME"): customers, "people": weights}
    extras = [numbers(rng, len(customers)), [f"near {port}" for port in rng.choice(PORTS, len(customers))]]
    columns |= {name(): extra for extra in extras if rng.random() < 0.3}
    return written(rng, pd.DataFrame(columns)), dict(zip(customers, weights.tolist(), strict=True))


def as_read(data):
    """What a reader returned, in the form of the makers' truths."""
    if hasattr(data, "network"):
        network = data.network
        ends = ([network.labels[node] for node in side] for side in (network.tails, network.heads))
        return edges_by_ends(*ends, network.lengths)
    return (
        unordered(data.points)
        if hasattr(data, "points")
        else costs_by_pair(data.sites, data.customers, data.costs)
    )
