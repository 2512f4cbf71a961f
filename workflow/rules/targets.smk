"""One target for each stage. `summary` and `report` are rules of results.smk."""


rule instances:
    """Every instance, under each scenario and horizon."""
    input:
        for_each_case(INSTANCE),


rule export:
    """Every model, without solving."""
    input:
        all_models,


rule solve:
    """Every run's plan."""
    input:
        all_plans,


rule check:
    """Every plan, replayed from its file."""
    input:
        for_each_case(CHECK),


rule best:
    """The best plan and bound of each case."""
    input:
        for_each_case(BEST),
