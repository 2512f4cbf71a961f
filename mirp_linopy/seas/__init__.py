"""Tracks and distances over the sea, from the world's shorelines. docs/distances.md has the method.

`tracks` is the way in. It answers from `cache` where it can, and else has `routing` search the
`chart`, a graph of `waypoints` and `passages` that `approaches` joins each port to.
"""
