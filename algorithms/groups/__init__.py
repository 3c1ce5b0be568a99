"""Many ranked groups that may overlap, each found by a local search. See docs/groups.md."""
