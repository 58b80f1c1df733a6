"""A small food web whose balance can be checked by hand."""

import copy

_CHAIN = {
    "model": "food-web",
    "groups": {
        "Algae": {"type": "producer", "biomass": 10, "pb": 20},
        "Snail": {"biomass": 5, "pb": 4, "qb": 20, "diet": {"Algae": 0.8, "Mud": 0.2}},
        "Fish": {"biomass": 2, "pb": 1, "qb": 5, "diet": {"Snail": 1}},
        "Mud": {"type": "detritus", "biomass": 30},
    },
    "fleets": {
        "Nets": {"landings": {"Fish": 0.8}, "discards": {"Snail": 1}, "prices": {"Fish": 3}}
    },
}


def chain(**groups):
    """With these groups' keys changed; None removes a key."""
    web = copy.deepcopy(_CHAIN)
    for name, changes in groups.items():
        merged = web["groups"].get(name, {}) | changes
        web["groups"][name] = {key: value for key, value in merged.items() if value is not None}
    return web
