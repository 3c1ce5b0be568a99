"""The values that the parts hand each other. Nothing here reads or writes anything."""
