"""The sheets and columns of an exported plan."""

CALLS, SUMMARY = "calls", "summary"
SUMMARY_COLUMNS = ("item", "value")
# With a start date, each column of times has one of dates beside it.
DATE_COLUMNS = {"period": "date", "start": "start_date", "departure": "departure_date"}
