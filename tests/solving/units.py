from mirp_linopy.core.fields import FIELDS


def in_units(instance, cargo, money):
    """The same instance with every amount of cargo and of money multiplied."""
    scaled = instance.copy()
    for name in instance.data_vars:
        unit = FIELDS[name].unit
        if unit.startswith("units"):
            scaled[name] = instance[name] * cargo
        elif unit.startswith("money"):
            scaled[name] = instance[name] * money / (cargo if "per unit" in unit else 1)
    return scaled
