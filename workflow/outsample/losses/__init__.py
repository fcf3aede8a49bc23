"""Each loss is one declaration. Other code asks that, and never asks for a loss by name."""
