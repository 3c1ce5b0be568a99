"""From a `Task` to an `Outcome`: the glue between stored graphs and the engines."""
