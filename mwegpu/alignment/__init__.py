"""Word alignment: the models and their links."""
