"""The planning board: a local web page on which a plan is edited, checked and solved."""
