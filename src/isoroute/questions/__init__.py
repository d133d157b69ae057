"""The questions that users ask. `base.commands` lists them, and none imports another."""
