"""The names in MIRPLib's own model files, which all exported models follow in form."""

from dataclasses import dataclass, field

ARC = "({arc_port},{arc_time}),({arc_to_port},{arc_arrival}),{arc_vessel}"
NODE = "({port},{time})"
NODE_OF_VESSEL = NODE + ",{vessel}"
# In continuous time, a node is a port's first, second, ... visit.
VISIT_ARC = "({arc_port},{arc_visit}),({arc_to_port},{arc_to_visit}),{arc_vessel}"
VISIT = "({port},{visit})"


@dataclass(frozen=True)
class Spelling:
    """Templates by variable or constraint, where they differ from `name_(port,time),others`.

    by_class: one vessel stands for each class, and the file numbers the classes.
    """

    templates: dict[str, str] = field(default_factory=dict)
    closing_stock: str = ""
    by_class: bool = False


# The official files' names, by problem and formulation.
SPELLINGS = {
    ("split-cargo", "arc-flow"): Spelling(
        {
            "sails": f"x_{ARC}",
            "quantity": f"f_{NODE_OF_VESSEL}",
            "operates": f"z_{NODE_OF_VESSEL}",
            "cargo": "supplyOnVessel_{vessel},{moment}",
            "stock": "supplyAtNode_({port},{moment})",
            "spot": f"alphaSlack_{NODE}",
            "flow_balance": f"flowBalance_{NODE_OF_VESSEL}",
            "cargo_balance": "invBalanceVessel_{vessel},{time}",
            "stock_balance": f"invBalancePort_{NODE}",
            "presence": f"zOnlyIfSumx_{NODE_OF_VESSEL}",
            "most_quantity": f"fjmax_{NODE_OF_VESSEL}",
            "least_quantity": f"fjmin_{NODE_OF_VESSEL}",
            "berth_limit": f"berthLimit_{NODE}",
            "travel_full": f"travelAtCap_{ARC}",
            "travel_empty": f"travelEmpty_{ARC}",
            "spot_total": "cumSlack_{port}",
        },
        closing_stock="endingSupplyAtPort_{port}",
    ),
    ("full-cargo", "class-flow"): Spelling(
        {
            "sails": f"x_{ARC},Term",
            "stock": "supplyAtNode_({port},{moment})",
            "spot": f"alphaSlack_{NODE}",
            "flow_balance": f"flowBalance_{NODE_OF_VESSEL},Term",
            "stock_balance": f"invBalanceRegion_{NODE}",
            "berth_limit": f"berthLimit_{NODE}",
        },
        closing_stock="endingSupplyInRegion_{port}",
        by_class=True,
    ),
}
