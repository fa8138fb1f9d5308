"""The Riviera dynamics from an empty chain. docs/riviera.md derives it, in the same notation."""
