"""What the rules let pass, for models and bounds. The checker states its own."""

# In periods.
TIME_TOLERANCE = 1e-4
# How long a transfer at once takes, so that the level at its moment is the one before it.
INSTANT = 1e-9
# As a share of the largest vessel.
CARGO_TOLERANCE = 1e-5
# A model's laden leg carries this share more than the heel, so that it is laden beyond doubt.
LADEN_MARGIN = 10 * CARGO_TOLERANCE
