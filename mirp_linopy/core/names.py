"""Names that a config and a report share. The workflow reads them without loading pandas."""

BASE = "base"  # The scenario that changes nothing.
PAPERS = ("maulana", "siswanto", "jiang-grossmann")
