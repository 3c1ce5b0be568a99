"""All that could crash, hang or fill memory, and the child processes that do it."""
